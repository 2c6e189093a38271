package io.github.dnsdiscovery.internal.client.multicast;

import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.DnsSession;
import io.github.dnsdiscovery.internal.dns.Question;
import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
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

    private final MulticastQuerier querier;
    private final RecordCache cache;
    private final Set<Question> asked = new HashSet<>();
    private final List<Pending> pending = new ArrayList<>();
    private boolean heardAnything;

    MulticastSession(MulticastQuerier querier) {
        this.querier = querier;
        this.cache = querier.cache;
    }

    @Override
    public CompletableFuture<Answer> ask(Question question, long deadline) {
        asked.add(question);
        Pending query = new Pending(querier.follow(question), querier.loop.nanoTime(), deadline);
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
        boolean complete = isComplete(question, late ? Long.MAX_VALUE : now - query.continuous.since);
        query.continuous.setAnswered(complete);
        if (complete) {
            Answer answer = cache.answer(question, querier.usualLinks.getOrDefault(question, ""), now);
            querier.usualLinks.put(question, answer.link());
            heardAnything = true;
            query.answer.complete(answer);
        } else if (late || (waited >= STRAGGLER && heardAnything && question.type() != Type.PTR)) {
            query.answer.complete(failure(question, "no reply to multicast on " + querier.links.names()));
        } else if (waited >= query.nextSend) {
            query.nextSend = 2 * query.nextSend + FIRST_RESEND;
            querier.sendOneShot(question);
        }
    }

    static Answer failure(Question question, String said) {
        return Answer.without(question, Answer.Status.UNKNOWN, said, "any");
    }

    private boolean isComplete(Question question, long listened) {
        Collection<CachedRecord> heard = cache.of(question);
        if (cache.isWithdrawn(question)) {
            return true;
        }
        return switch (question.type()) {
            case Type.PTR -> isAllHeard(heard, listened);
            case Type.TXT ->
                !heard.isEmpty() || isAllHeard(cache.of(new Question(question.name(), Type.SRV)), listened);
            case Type.A, Type.AAAA -> hasAddress(question.name(), listened);
            default -> !heard.isEmpty();
        };
    }

    /** Avahi cuts a reply to a one-shot query with no sign of it, so such a reply waits for the multicast one. */
    private boolean isAllHeard(Collection<CachedRecord> heard, long listened) {
        boolean mayBeCut = querier.links.sharePort() && heard.stream().anyMatch(cached -> !cached.byMulticast);
        return !heard.isEmpty() && listened >= (mayBeCut ? LONG_WINDOW : WINDOW);
    }

    /** Each family and each link may reply on its own, so an address waits a moment for a better or the usual one. */
    private boolean hasAddress(Name host, long listened) {
        Question ipv4 = new Question(host, Type.A);
        String usualLink = querier.usualLinks.getOrDefault(ipv4, "");
        for (CachedRecord cached : cache.of(ipv4)) {
            if ((usualLink.isEmpty() || usualLink.equals(cached.link))
                    && Addresses.in(List.of(cached.record)).stream().noneMatch(InetAddress::isLinkLocalAddress)) {
                return true;
            }
        }
        return listened >= FIRST_RESEND
                && !(cache.of(ipv4).isEmpty()
                        && cache.of(new Question(host, Type.AAAA)).isEmpty());
    }

    @Override
    public void release() {
        querier.lookupEnded(asked);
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
