package io.github.dnsdiscovery.internal.lookup;

import static io.github.dnsdiscovery.internal.loop.Nanos.FOREVER;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.Deadlines;
import io.github.dnsdiscovery.internal.dns.DnsSession;
import io.github.dnsdiscovery.internal.dns.Limits;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Type;

/**
 * Sends the queries of one lookup. Each question is sent once, a limited number are in flight at a time, and a slow
 * query is given up when the lookup has a usable result without it.
 */
final class LookupQueries {
    /**
     * The limit on queries in flight. It is lower than that of a {@code ServerList}, so one lookup cannot block all
     * others.
     */
    private static final int MAX_IN_FLIGHT = 96;

    /**
     * How long a query is awaited once the lookup can do without it, and how long an unanswered query counts against
     * the limit.
     */
    private static final long GRACE_NANOS = Duration.ofSeconds(1).toNanos();

    private static final String TOO_SLOW = "no reply before the lookup had to continue without it";

    private final DnsSession dns;

    private final Scheduler scheduler;
    private final long deadlineNanos;
    private final long endOfWaitNanos;
    private final Scheduler.Timer timer;
    private final Map<Question, Query> queries = new HashMap<>();
    private final List<Query> unanswered = new ArrayList<>(2);
    private final Queue<Query> queued = new ArrayDeque<>(0);

    /** Queued AAAA queries are sent last. Otherwise they would use up the limit on a network that drops them. */
    private final Queue<Query> queuedIpv6 = new ArrayDeque<>(0);

    private int inFlight;
    private long usableSinceNanos = FOREVER;
    private long lastIpv6ReplyNanos = -FOREVER;
    private boolean sending;
    private boolean closed;

    LookupQueries(DnsSession dns, Scheduler scheduler, long deadlineNanos) {

        this.dns = dns;
        this.scheduler = scheduler;
        this.deadlineNanos = deadlineNanos;
        // An exchange stops waiting for an earlier name server at sharedEnd. This wait ends slightly later, so that the
        // exchange can still deliver the later server's answer.
        long sharedEnd = Deadlines.endOfWait(scheduler.nanoTime(), deadlineNanos);
        this.endOfWaitNanos = sharedEnd + (deadlineNanos - sharedEnd) / 20;
        this.timer = scheduler.newTimer(this::giveUpOnLate);
    }

    /** Throws a {@link DiscoveryException} past the limit on queries. */
    CompletableFuture<Answer> send(Question question) {
        Query query = queries.get(question);
        if (query != null) {
            return query.answer;
        }
        if (queries.size() >= Limits.QUERIES_PER_LOOKUP) {
            throw new DiscoveryException(
                    "the lookup needs more queries than the limit of " + Limits.QUERIES_PER_LOOKUP
                            + ". Publish fewer targets under one name, or make the name server send their addresses as additional records.");
        }
        query = new Query(question);
        queries.put(question, query);
        if (inFlight < MAX_IN_FLIGHT && !closed) {
            query.start();
        } else {
            (question.type() == Type.AAAA ? queuedIpv6 : queued).add(query);
            setTimer();
        }
        return query.answer;
    }

    /** Shortens the timeout of a query in flight to about a second. */
    void shortenTimeout(Question question) {
        limitWait(question, -FOREVER);
    }

    /** Lets a query in flight use all of the lookup's time, except what follow-up queries need. */
    void awaitUntilFollowUp(Question question) {
        limitWait(question, endOfWaitNanos);
    }

    private void limitWait(Question question, long notBeforeNanos) {
        Query query = queries.get(question);
        if (query != null && query.sent != null && !query.sent.isDone()) {
            long nowNanos = scheduler.nanoTime();
            // Half of the time left is kept for follow-up queries.
            long soon = Math.min(query.graceEnd(nowNanos), nowNanos + (deadlineNanos - nowNanos) / 2);
            query.cutoffNanos = Math.min(query.cutoffNanos, Math.max(soon, notBeforeNanos));
            setTimer();
        }
    }

    void foundEndpoint() {
        if (usableSinceNanos == FOREVER) {
            usableSinceNanos = scheduler.nanoTime();
            setTimer();
        }
    }

    private void sendQueued() {
        // A query that is answered at once calls this method again, which would otherwise recurse once per question.
        if (!sending) {
            sending = true;
            try {
                while (!closed && inFlight < MAX_IN_FLIGHT && !(queued.isEmpty() && queuedIpv6.isEmpty())) {
                    (queued.isEmpty() ? queuedIpv6 : queued).remove().start();
                }
            } finally {
                sending = false;
            }
        }
    }

    private void giveUpOnLate() {
        timer.set(GRACE_NANOS);
        long nowNanos = scheduler.nanoTime();
        List<Query> late = new ArrayList<>();
        for (Query query : unanswered) {
            if (nowNanos >= query.sentAtNanos + GRACE_NANOS) {
                query.releaseSlot();
            }
            if (nowNanos >= query.due()) {
                late.add(query);
            }
        }
        if (nowNanos - lastIpv6ReplyNanos >= GRACE_NANOS
                && late.stream().anyMatch(query -> query.question.type() == Type.AAAA)) {
            late.addAll(queuedIpv6);
            queuedIpv6.clear();
        }
        late.forEach(query -> query.giveUp(TOO_SLOW));
        sendQueued();
        setTimer();
    }

    private void setTimer() {
        boolean hasQueued = !(queued.isEmpty() && queuedIpv6.isEmpty());
        long next = FOREVER;
        for (Query query : unanswered) {
            next = Math.min(
                    next,
                    Math.min(
                            query.due(),
                            hasQueued && query.countsAsInFlight ? query.sentAtNanos + GRACE_NANOS : FOREVER));
        }
        if (next >= FOREVER || closed) {
            timer.cancel();
        } else {
            timer.set(next - scheduler.nanoTime());
        }
    }

    /** Abandons the queries in flight. Queued and later questions are never answered. */
    void close() {
        if (!closed) {
            closed = true;
            timer.cancel();
            try {
                while (!unanswered.isEmpty()) {
                    unanswered
                            .remove(unanswered.size() - 1)
                            .giveUp("the lookup finished without waiting for the reply");
                }
            } finally {
                dns.release();
            }
        }
    }

    private final class Query {
        final Question question;
        final CompletableFuture<Answer> answer = new CompletableFuture<>();

        @Nullable
        CompletableFuture<Answer> sent;

        long sentAtNanos;
        long cutoffNanos = FOREVER;
        boolean countsAsInFlight;

        Query(Question question) {
            this.question = question;
        }

        void start() {
            sent = dns.ask(question, deadlineNanos);
            sentAtNanos = scheduler.nanoTime();
            countsAsInFlight = true;
            inFlight++;
            unanswered.add(this);
            Futures.then(sent, this::ended, answer::completeExceptionally);
            if (usableSinceNanos != FOREVER && !timer.isSet()) {
                setTimer();
            }
        }

        /** Returns the time a second after the query was sent, but at least half a second after the given time. */
        long graceEnd(long sinceNanos) {
            return Math.max(sentAtNanos + GRACE_NANOS, sinceNanos + GRACE_NANOS / 2);
        }

        /**
         * Returns when to give the query up. A host-meta request gets the whole timeout, since TLS takes several round
         * trips.
         */
        long due() {
            return question.type() == Question.HOST_META ? FOREVER : Math.min(cutoffNanos, graceEnd(usableSinceNanos));
        }

        void releaseSlot() {
            if (countsAsInFlight) {
                inFlight--;
                countsAsInFlight = false;
            }
        }

        void giveUp(String reason) {
            (sent == null ? answer : sent).complete(Answer.without(question, Answer.Status.TIMED_OUT, reason, ""));
        }

        private void ended(Answer result) {
            releaseSlot();
            unanswered.remove(this);
            if (question.type() == Type.AAAA && !result.failed()) {
                lastIpv6ReplyNanos = scheduler.nanoTime();
            }
            if (!closed) {
                answer.complete(result);
                sendQueued();
            }
        }
    }
}
