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

/** Sends each of one lookup's questions once, some at a time, and gives up on those that hold back a usable result. */
final class LookupQueries {
    /** Fewer than a list of servers has places, so that one lookup never holds them all. */
    private static final int WINDOW = 96;

    /** How long a side question is waited for, and how long a silent one holds its place in the window. */
    private static final long GRACE = Duration.ofSeconds(1).toNanos();

    private static final String TOO_SLOW = "no reply before the lookup had to go on";

    private final DnsSession dns;

    private final Scheduler scheduler;
    private final long deadline;
    private final long endOfWait;
    private final Scheduler.Timer timer;
    private final Map<Question, Query> all = new HashMap<>();
    private final List<Query> open = new ArrayList<>(2);
    private final Queue<Query> waiting = new ArrayDeque<>(0);

    /** These go last, or a network that drops them would fill the window. */
    private final Queue<Query> waitingIpv6 = new ArrayDeque<>(0);

    private int inWindow;
    private long usableSince = FOREVER;
    private long lastIpv6Reply = -FOREVER;
    private boolean sending;
    private boolean closed;

    LookupQueries(DnsSession dns, Scheduler scheduler, long deadline) {

        this.dns = dns;
        this.scheduler = scheduler;
        this.deadline = deadline;
        // An exchange stops waiting for an earlier name server at the same time, and its answer must come first.
        long sharedEnd = Deadlines.endOfWait(scheduler.nanoTime(), deadline);
        this.endOfWait = sharedEnd + (deadline - sharedEnd) / 20;
        this.timer = scheduler.newTimer(this::giveUpOnLate);
    }

    /** Throws a {@link DiscoveryException} past the limit on queries. */
    CompletableFuture<Answer> send(Question question) {
        Query query = all.get(question);
        if (query != null) {
            return query.answer;
        }
        if (all.size() >= Limits.QUERIES_PER_LOOKUP) {
            throw new DiscoveryException("the lookup needs more queries than the limit of " + Limits.QUERIES_PER_LOOKUP
                    + ": publish fewer targets under one name, or have the server send their addresses along");
        }
        query = new Query(question);
        all.put(question, query);
        if (inWindow < WINDOW && !closed) {
            query.start();
        } else {
            (question.type() == Type.AAAA ? waitingIpv6 : waiting).add(query);
            setTimer();
        }
        return query.answer;
    }

    /** Gives an open query about a second more. */
    void hurry(Question question) {
        limitWait(question, -FOREVER);
    }

    /** Gives an open query all of the lookup's time, except what follow-up queries need. */
    void awaitUntilReserve(Question question) {
        limitWait(question, endOfWait);
    }

    private void limitWait(Question question, long notBefore) {
        Query query = all.get(question);
        if (query != null && query.sent != null && !query.sent.isDone()) {
            long now = scheduler.nanoTime();
            // Half of the time left is kept for follow-up queries.
            long soon = Math.min(query.graceEnd(now), now + (deadline - now) / 2);
            query.cutoff = Math.min(query.cutoff, Math.max(soon, notBefore));
            setTimer();
        }
    }

    void foundEndpoint() {
        if (usableSince == FOREVER) {
            usableSince = scheduler.nanoTime();
            setTimer();
        }
    }

    private void sendWaiting() {
        // An answer that is at hand would otherwise recurse once per question.
        if (!sending) {
            sending = true;
            try {
                while (!closed && inWindow < WINDOW && !(waiting.isEmpty() && waitingIpv6.isEmpty())) {
                    (waiting.isEmpty() ? waitingIpv6 : waiting).remove().start();
                }
            } finally {
                sending = false;
            }
        }
    }

    private void giveUpOnLate() {
        timer.set(GRACE);
        long now = scheduler.nanoTime();
        List<Query> late = new ArrayList<>();
        for (Query query : open) {
            if (now >= query.sentAt + GRACE) {
                query.leaveWindow();
            }
            if (now >= query.due()) {
                late.add(query);
            }
        }
        if (now - lastIpv6Reply >= GRACE && late.stream().anyMatch(query -> query.question.type() == Type.AAAA)) {
            late.addAll(waitingIpv6);
            waitingIpv6.clear();
        }
        late.forEach(query -> query.giveUp(TOO_SLOW));
        sendWaiting();
        setTimer();
    }

    private void setTimer() {
        boolean crowded = !(waiting.isEmpty() && waitingIpv6.isEmpty());
        long next = FOREVER;
        for (Query query : open) {
            next = Math.min(next, Math.min(query.due(), crowded && query.holdsPlace ? query.sentAt + GRACE : FOREVER));
        }
        if (next >= FOREVER || closed) {
            timer.cancel();
        } else {
            timer.set(next - scheduler.nanoTime());
        }
    }

    /** Abandons what is open. What is still waiting, or asked later, is never answered. */
    void close() {
        if (!closed) {
            closed = true;
            timer.cancel();
            try {
                while (!open.isEmpty()) {
                    open.remove(open.size() - 1).giveUp("not awaited");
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

        long sentAt;
        long cutoff = FOREVER;
        boolean holdsPlace;

        Query(Question question) {
            this.question = question;
        }

        void start() {
            sent = dns.ask(question, deadline);
            sentAt = scheduler.nanoTime();
            holdsPlace = true;
            inWindow++;
            open.add(this);
            Futures.then(sent, this::ended, answer::completeExceptionally);
            if (usableSince != FOREVER && !timer.isSet()) {
                setTimer();
            }
        }

        /** A second after it was sent, and half a second at least after there was something else to go on. */
        long graceEnd(long since) {
            return Math.max(sentAt + GRACE, since + GRACE / 2);
        }

        /** A TLS handshake is no side question: it takes several round trips. */
        long due() {
            return question.type() == Question.HOST_META ? FOREVER : Math.min(cutoff, graceEnd(usableSince));
        }

        void leaveWindow() {
            inWindow -= holdsPlace ? 1 : 0;
            holdsPlace = false;
        }

        void giveUp(String reason) {
            (sent == null ? answer : sent).complete(Answer.without(question, Answer.Status.TIMED_OUT, reason, ""));
        }

        private void ended(Answer result) {
            leaveWindow();
            open.remove(this);
            if (question.type() == Type.AAAA && !result.failed()) {
                lastIpv6Reply = scheduler.nanoTime();
            }
            if (!closed) {
                answer.complete(result);
                sendWaiting();
            }
        }
    }
}
