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

/**
 * Answers the questions of one lookup by multicast DNS. Responders do not deny records, so each type of question has
 * its own rule for how long to wait.
 */
final class MulticastSession implements DnsSession {
    private static final long FIRST_RESEND_NANOS = Duration.ofMillis(250).toNanos();

    /**
     * How long replies are collected. It allows for one resend, and for responders that delay a shared record (RFC
     * 6762, 6).
     */
    private static final long WINDOW_NANOS = Duration.ofMillis(700).toNanos();

    /**
     * How long replies are collected if a one-shot reply may be incomplete. A responder multicasts a record at most
     * once a second, so this covers the second continuous query.
     */
    private static final long LONG_WINDOW_NANOS = Duration.ofMillis(1400).toNanos();

    /** The timeout of a question once other questions of the lookup have been answered. */
    private static final long FOLLOW_UP_TIMEOUT_NANOS = Duration.ofSeconds(2).toNanos();

    private final Subscription subscription;
    private final boolean bypassCache;
    private final MulticastQuerier querier;
    private final RecordCache cache;
    private final Set<Question> asked = new HashSet<>();
    private final List<Pending> pending = new ArrayList<>();
    private final List<QueryLogEntry> trace = new ArrayList<>();
    private boolean anyAnswered;

    /** {@code bypassCache} sends even the questions that the cache can answer, in case an announcement was lost. */
    MulticastSession(Subscription subscription, boolean bypassCache) {
        this.subscription = subscription;
        this.bypassCache = bypassCache;
        this.querier = subscription.querier;
        this.cache = querier.cache;
    }

    @Override
    public CompletableFuture<Answer> ask(Question question, long deadlineNanos) {
        asked.add(question);
        // In a first lookup only the first question must be sent, since its replies usually answer the later ones too.
        boolean isRefresh = subscription.followed.containsKey(question) || asked.size() == 1;
        Pending query = new Pending(querier.follow(question, subscription), querier.loop.nanoTime(), deadlineNanos);
        if (bypassCache && isRefresh) {
            querier.sendOneShot(query.continuous, subscription.links());
        }
        pending.add(query);
        advance(query);
        return query.answer;
    }

    void advance() {
        pending.removeIf(query -> query.answer.isDone());
        // The list is copied, because an answer can add further questions.
        List.copyOf(pending).forEach(this::advance);
    }

    private void advance(Pending query) {
        if (query.answer.isDone()) {
            return;
        }
        Question question = query.continuous.question;
        long nowNanos = querier.loop.nanoTime();
        long waitedNanos = nowNanos - query.startNanos;
        boolean late = nowNanos >= query.deadlineNanos;
        boolean complete = isComplete(
                question, late ? Long.MAX_VALUE : nowNanos - subscription.followed.getOrDefault(question, nowNanos));
        // After a goodbye packet the query is still repeated, since the next announcement may be lost.
        query.continuous.setAnswered(complete && !cache.isWithdrawn(question, subscription::usesLink));
        if (complete) {
            Answer answer = cache.answer(
                    question, subscription::usesLink, subscription.previousLinks.getOrDefault(question, ""), nowNanos);
            subscription.previousLinks.put(question, answer.link());
            anyAnswered = true;
            end(query, answer);
        } else if (late || (waitedNanos >= FOLLOW_UP_TIMEOUT_NANOS && anyAnswered && question.type() != Type.PTR)) {
            end(
                    query,
                    failure(
                            question,
                            "no reply to multicast on "
                                    + subscription.links().stream()
                                            .map(MulticastLink::name)
                                            .distinct()
                                            .collect(Collectors.joining(", "))));
        } else if (waitedNanos >= query.nextSendNanos) {
            query.nextSendNanos = 2 * query.nextSendNanos + FIRST_RESEND_NANOS;
            querier.sendOneShot(query.continuous, subscription.links());
        }
    }

    private void end(Pending query, Answer answer) {
        QueryLogEntry.log(
                trace,
                answer.question(),
                answer.hasRecords() ? answer.link() : "",
                "multicast",
                answer.hasRecords() ? "NOERROR" : answer.diagnostic(),
                querier.loop.nanoTime() - query.startNanos,
                answer.records());
        query.answer.complete(answer);
    }

    @Override
    public List<QueryLogEntry> trace() {
        return trace;
    }

    static Answer failure(Question question, String diagnostic) {
        return Answer.without(question, Answer.Status.UNKNOWN, diagnostic, "any");
    }

    private boolean isComplete(Question question, long listenedNanos) {
        Collection<CachedRecord> records = cachedFor(question);
        if (cache.isWithdrawn(question, subscription::usesLink)) {
            return listenedNanos >= WINDOW_NANOS;
        }
        return switch (question.type()) {
            case Type.PTR -> hasAllReplies(records, listenedNanos);
            case Type.TXT ->
                !records.isEmpty() || hasAllReplies(cachedFor(new Question(question.name(), Type.SRV)), listenedNanos);
            case Type.A, Type.AAAA -> hasAddress(question.name(), listenedNanos);
            default -> !records.isEmpty();
        };
    }

    /**
     * Avahi truncates a reply to a one-shot query without setting a flag, so after such a reply the multicast reply is
     * awaited too.
     */
    private boolean hasAllReplies(Collection<CachedRecord> records, long listenedNanos) {
        boolean mayBeCut = subscription.sharesPort() && records.stream().anyMatch(cached -> !cached.byMulticast);
        return !records.isEmpty() && listenedNanos >= (mayBeCut ? LONG_WINDOW_NANOS : WINDOW_NANOS);
    }

    /**
     * Replies for each address family and link arrive separately. So a link-local address, or one from another link
     * than last time, is accepted only after a short wait for a better one.
     */
    private boolean hasAddress(Name host, long listenedNanos) {
        Question ipv4 = new Question(host, Type.A);
        String previousLink = subscription.previousLinks.getOrDefault(ipv4, "");
        for (CachedRecord cached : cachedFor(ipv4)) {
            if ((previousLink.isEmpty() || previousLink.equals(cached.link))
                    && Addresses.in(List.of(cached.record)).stream().noneMatch(InetAddress::isLinkLocalAddress)) {
                return true;
            }
        }
        return listenedNanos >= FIRST_RESEND_NANOS
                && !(cachedFor(ipv4).isEmpty()
                        && cachedFor(new Question(host, Type.AAAA)).isEmpty());
    }

    @Override
    public void release() {
        subscription.lookupEnded(asked);
    }

    private List<CachedRecord> cachedFor(Question question) {
        return cache.of(question, subscription::usesLink);
    }

    private static final class Pending {
        final ContinuousQuery continuous;
        final long startNanos;
        final long deadlineNanos;
        final CompletableFuture<Answer> answer = new CompletableFuture<>();
        long nextSendNanos;

        Pending(ContinuousQuery continuous, long startNanos, long deadlineNanos) {
            this.continuous = continuous;
            this.startNanos = startNanos;
            this.deadlineNanos = deadlineNanos;
        }
    }
}
