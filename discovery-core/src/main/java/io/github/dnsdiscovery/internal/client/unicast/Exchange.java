package io.github.dnsdiscovery.internal.client.unicast;

import io.github.dnsdiscovery.internal.dns.Deadlines;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Message;

/**
 * Asks a list of name servers one question. It retransmits, fails over to later servers, and decides which reply to
 * use.
 */
final class Exchange implements ServerQuery.Listener, Runnable {
    /** How long an earlier server is awaited when a later one has only repeated the last answer. */
    static final long GRACE_NANOS = Duration.ofSeconds(1).toNanos();

    final CompletableFuture<Reply> result = new CompletableFuture<>();
    final Question question;
    private final Scheduler scheduler;
    private final Scheduler.Timer timer;
    private final List<ServerQuery> queries;
    private final LastAnswers lastAnswers;
    private final long deadlineNanos;
    private long startedAtNanos = -1;

    /**
     * The best reply so far. If it is from a later server, it is held back while the earlier servers are still asked.
     */
    private @Nullable Message bestReply;

    private int serversToAwait;
    private long waitUntilNanos = Long.MAX_VALUE;

    Exchange(
            QueryContext context,
            List<ServerState> servers,
            LastAnswers lastAnswers,
            Question question,
            long deadlineNanos) {
        this.lastAnswers = lastAnswers;
        this.scheduler = context.scheduler();
        this.timer = scheduler.newTimer(this);
        this.question = question;
        this.deadlineNanos = deadlineNanos;
        this.queries = new ArrayList<>(servers.size());
        this.serversToAwait = servers.size();
        for (ServerState server : servers) {
            queries.add(new ServerQuery(context, server, question, this));
        }
    }

    /** Sets the timer of an exchange that is queued, so that it fails at its deadline if it is never started. */
    void queue() {
        wakeAfter(Long.MAX_VALUE);
    }

    void start() {
        startedAtNanos = scheduler.nanoTime();
        run();
    }

    /** Returns how long this exchange waits for an earlier server after a later one has given a new answer. */
    long maxWaitNanos() {
        return Deadlines.endOfWait(startedAtNanos, deadlineNanos) - startedAtNanos;
    }

    long startedAt() {
        return startedAtNanos;
    }

    @Override
    public void run() {
        // The timer is set first, so that the exchange is retried and still ends at its deadline if sending throws.
        timer.set(GRACE_NANOS / 4);
        long nowNanos = scheduler.nanoTime();
        ServerQuery next = nowNanos < deadlineNanos && nowNanos < waitUntilNanos ? next() : null;
        if (next != null) {
            next.ask();
            if (!result.isDone()) {
                wakeAfter(next.server.retransmitTimeout(next.tries()));
            }
            return;
        }
        finish(nowNanos);
    }

    private void finish(long nowNanos) {
        List<ServerQuery> earlier = queries.subList(0, serversToAwait);
        for (ServerQuery query : earlier) {
            if (query.acceptUdpReply()) {
                // The query has called answered(), which ends the exchange.
                return;
            }
        }
        if (bestReply != null && nowNanos - startedAtNanos >= maxWaitNanos()) {
            for (ServerQuery query : earlier) {
                if (query.isSilent()) {
                    // A server that answered just before this follow-up query is only slow.
                    query.server.markDownIfSilentSince(startedAtNanos - GRACE_NANOS);
                }
            }
        }
        // An answer that was taken in place of a silent server's is not remembered.
        // It would become a reason to stop waiting for that server.
        if (bestReply != null && queries.size() > 1 && earlier.stream().noneMatch(ServerQuery::gaveNoReply)) {
            lastAnswers.remember(question, bestReply);
        }
        timer.cancel();
        result.complete(new Reply(
                bestReply,
                this::describe,
                Reply.Security.INSECURE,
                bestReply == null ? null : queries.get(serversToAwait).origin(serversToAwait),
                queries.stream().allMatch(ServerQuery::wasRefused)));
    }

    /**
     * A later server's reply is held back for the earlier servers, because a private zone is often on the first server
     * alone and must not lose a race to the public one.
     */
    @Override
    public void answered(ServerQuery query, Message reply) {
        int index = queries.indexOf(query);
        if (index < serversToAwait) {
            bestReply = reply;
            serversToAwait = index;
            long waitNanos = maxWaitNanos();
            if (index > 0 && lastAnswers.isUnchanged(question, reply)) {
                waitNanos = Math.min(waitNanos, GRACE_NANOS);
            }
            waitUntilNanos = startedAtNanos + waitNanos;
            run();
        }
    }

    /**
     * Fails over at once to a server that has not been asked. A server that has already been asked is retried by the
     * timer.
     */
    @Override
    public void failed(ServerQuery query) {
        ServerQuery next = next();
        if (next == null || next.tries() == 0) {
            run();
        }
    }

    /** Returns the server with the fewest tries, and among those the first in the configured order. */
    private @Nullable ServerQuery next() {
        ServerQuery best = null;
        for (int i = 0; i < serversToAwait; i++) {
            ServerQuery candidate = queries.get(i);
            boolean skipped = bestReply != null && (candidate.server.isDown() || candidate.hasFailed());
            if (!candidate.isFinished() && !skipped && (best == null || rank(candidate) < rank(best))) {
                best = candidate;
            }
        }
        return best;
    }

    /**
     * A server that is down is skipped in the first rounds, so that a lost packet is first resent to a server that is
     * up.
     */
    private static int rank(ServerQuery query) {
        return 2 * query.tries() + (query.server.isDown() ? 3 : 0);
    }

    private void wakeAfter(long delayNanos) {
        timer.set(Math.min(delayNanos, Math.min(deadlineNanos, waitUntilNanos) - scheduler.nanoTime()));
    }

    private String describe() {
        String servers = queries.stream().map(ServerQuery::toString).collect(Collectors.joining(", "));
        boolean sent = queries.stream().anyMatch(query -> query.tries() > 0);
        return sent ? servers : servers + ", because earlier queries used up discovery.dns.timeout";
    }

    void release() {
        timer.cancel();
        for (ServerQuery query : queries) {
            query.close();
        }
    }
}
