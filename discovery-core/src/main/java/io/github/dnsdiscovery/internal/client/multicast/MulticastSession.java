package io.github.dnsdiscovery.internal.client.multicast;

import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.DnsSession;
import io.github.dnsdiscovery.internal.dns.QueryLogEntry;
import io.github.dnsdiscovery.internal.dns.Question;
import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.xbill.DNS.Name;
import org.xbill.DNS.Type;

/** Multicast DNS for one lookup. Nobody denies a record there, so each kind of question has its own time to wait. */
final class MulticastSession implements DnsSession {
    private static final long FIRST_RESEND = Duration.ofMillis(250).toNanos();

    /** Long enough for a resend, and for responders that delay a shared record (RFC 6762, 6). */
    private static final long WINDOW = Duration.ofMillis(700).toNanos();

    /** A responder multicasts a record once a second at most, so this reaches past the second continuous query. */
    private static final long LONG_WINDOW = Duration.ofMillis(1400).toNanos();

    /** Once responders have been heard, one that stays silent is not worth the whole timeout. */
    private static final long STRAGGLER = Duration.ofSeconds(2).toNanos();

    private final Subscription subscription;
    private final boolean asksAnyway;
    private final MulticastQuerier querier;
    private final RecordCache cache;
    private final Set<Question> asked = new HashSet<>();
    private final List<Pending> pending = new ArrayList<>();
    private final List<QueryLogEntry> trace = new ArrayList<>();
    private boolean heardAnything;

    /** {@code asksAnyway}: whether to send even the questions that the cache answers, in case that an announcement was lost. */
    MulticastSession(Subscription subscription, boolean asksAnyway) {
        this.subscription = subscription;
        this.asksAnyway = asksAnyway;
        this.querier = subscription.querier;
        this.cache = querier.cache;
    }

    @Override
    public CompletableFuture<Answer> ask(Question question, long deadline) {
        asked.add(question);
        // The first lookup's later questions have their answers from the replies to its earlier ones.
        boolean isRefresh = subscription.followed.containsKey(question) || asked.size() == 1;
        Pending query = new Pending(querier.follow(question, subscription), querier.loop.nanoTime(), deadline);
        if (asksAnyway && isRefresh) {
            querier.sendOneShot(query.continuous, subscription.links());
        }
        pending.add(query);
        advance(query);
        return query.answer;
    }

    void advance() {
        pending.removeIf(query -> query.answer.isDone());
        // A copy, since an answer leads to further questions.
        List.copyOf(pending).forEach(this::advance);
    }

    private void advance(Pending query) {
        if (query.answer.isDone()) {
            return;
        }
        Question question = query.continuous.question;
        long now = querier.loop.nanoTime();
        long waited = now - query.start;
        boolean late = now >= query.deadline;
        boolean complete =
                isComplete(question, late ? Long.MAX_VALUE : now - subscription.followed.getOrDefault(question, now));
        // After a goodbye the series goes on, since the next announcement may be lost.
        query.continuous.setAnswered(complete && !cache.isWithdrawn(question, subscription::hears));
        if (complete) {
            Answer answer = cache.answer(
                    question, subscription::hears, subscription.usualLinks.getOrDefault(question, ""), now);
            subscription.usualLinks.put(question, answer.link());
            heardAnything = true;
            end(query, answer);
        } else if (late || (waited >= STRAGGLER && heardAnything && question.type() != Type.PTR)) {
            end(
                    query,
                    failure(
                            question,
                            "no reply to multicast on "
                                    + subscription.links().stream()
                                            .map(MulticastLink::name)
                                            .distinct()
                                            .collect(Collectors.joining(", "))));
        } else if (waited >= query.nextSend) {
            query.nextSend = 2 * query.nextSend + FIRST_RESEND;
            querier.sendOneShot(query.continuous, subscription.links());
        }
    }

    private void end(Pending query, Answer answer) {
        QueryLogEntry.note(
                trace,
                answer.question(),
                answer.hasRecords() ? answer.link() : "",
                "multicast",
                answer.hasRecords() ? "NOERROR" : answer.said(),
                querier.loop.nanoTime() - query.start,
                answer.records());
        query.answer.complete(answer);
    }

    @Override
    public List<QueryLogEntry> trace() {
        return trace;
    }

    static Answer failure(Question question, String said) {
        return Answer.without(question, Answer.Status.UNKNOWN, said, "any");
    }

    private boolean isComplete(Question question, long listened) {
        Collection<CachedRecord> heard = heardOf(question);
        if (cache.isWithdrawn(question, subscription::hears)) {
            return listened >= WINDOW;
        }
        return switch (question.type()) {
            case Type.PTR -> isAllHeard(heard, listened);
            case Type.TXT -> !heard.isEmpty() || isAllHeard(heardOf(new Question(question.name(), Type.SRV)), listened);
            case Type.A, Type.AAAA -> hasAddress(question.name(), listened);
            default -> !heard.isEmpty();
        };
    }

    /** Avahi cuts a reply to a one-shot query with no sign of it, so such a reply waits for the multicast one. */
    private boolean isAllHeard(Collection<CachedRecord> heard, long listened) {
        boolean mayBeCut = subscription.sharesPort() && heard.stream().anyMatch(cached -> !cached.byMulticast);
        return !heard.isEmpty() && listened >= (mayBeCut ? LONG_WINDOW : WINDOW);
    }

    /** Each family and each link may reply on its own, so an address waits a moment for a better or the usual one. */
    private boolean hasAddress(Name host, long listened) {
        Question ipv4 = new Question(host, Type.A);
        String usualLink = subscription.usualLinks.getOrDefault(ipv4, "");
        for (CachedRecord cached : heardOf(ipv4)) {
            if ((usualLink.isEmpty() || usualLink.equals(cached.link))
                    && Addresses.in(List.of(cached.record)).stream().noneMatch(InetAddress::isLinkLocalAddress)) {
                return true;
            }
        }
        return listened >= FIRST_RESEND
                && !(heardOf(ipv4).isEmpty()
                        && heardOf(new Question(host, Type.AAAA)).isEmpty());
    }

    @Override
    public void release() {
        subscription.lookupEnded(asked);
    }

    private List<CachedRecord> heardOf(Question question) {
        return cache.of(question, subscription::hears);
    }

    private static final class Pending {
        final ContinuousQuery continuous;
        final long start;
        final long deadline;
        final CompletableFuture<Answer> answer = new CompletableFuture<>();
        long nextSend;

        Pending(ContinuousQuery continuous, long start, long deadline) {
            this.continuous = continuous;
            this.start = start;
            this.deadline = deadline;
        }
    }
}
