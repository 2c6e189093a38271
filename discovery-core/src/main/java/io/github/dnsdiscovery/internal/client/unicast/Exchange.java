package io.github.dnsdiscovery.internal.client.unicast;

import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;

/** One question put to a list of servers: retransmission, failover, and which reply ends it. */
final class Exchange implements ServerQuery.Listener, Runnable {

    /** How long a server may be silent before it counts as down. */
    static final long GRACE = Duration.ofSeconds(1).toNanos();

    final CompletableFuture<Reply> result = new CompletableFuture<>();
    final Question question;
    private final Scheduler scheduler;
    private final List<ServerQuery> queries;
    private final long deadline;
    private Scheduler.Timer timer = Scheduler.Timer.NONE;
    private boolean started;

    /** A denial that waits for the servers before its own, which alone are still asked. */
    private @Nullable Message denial;

    private int stillAsked;
    private long denialDue = Long.MAX_VALUE;

    Exchange(QueryContext context, List<ServerState> states, Question question, long deadline) {
        this.scheduler = context.scheduler();
        this.question = question;
        this.deadline = deadline;
        this.queries = new ArrayList<>(states.size());
        this.stillAsked = states.size();
        for (ServerState server : states) {
            queries.add(new ServerQuery(context, server, question, this));
        }
    }

    /** Waits for a free place, but not past the deadline. */
    void queue() {
        wakeAfter(Long.MAX_VALUE);
    }

    void start() {
        started = true;
        run();
    }

    boolean isStarted() {
        return started;
    }

    @Override
    public void run() {
        long now = scheduler.nanoTime();
        ServerQuery next = now < deadline && now < denialDue ? next() : null;
        if (next != null) {
            next.ask();
            if (!result.isDone()) {
                wakeAfter(next.server.retransmitTimeout(next.tries()));
            }
            return;
        }
        for (ServerQuery query : queries.subList(0, stillAsked)) {
            if (query.isSilent() && now >= denialDue) {
                query.server.markDown();
            }
        }
        finish(denial, stillAsked);
    }

    @Override
    public void answered(ServerQuery query, Message reply) {
        int index = queries.indexOf(query);
        if (reply.getRcode() == Rcode.NOERROR && reply.getHeader().getCount(Section.ANSWER) > 0) {
            finish(reply, index);
        } else if (index < stillAsked) {
            // Private zones are often on the first server alone, so a later one cannot deny them at once.
            denial = reply;
            stillAsked = index;
            denialDue = Math.min(denialDue, scheduler.nanoTime() + GRACE);
            failOver();
        }
    }

    @Override
    public void failed(ServerQuery query) {
        failOver();
    }

    /** Fails over to another server at once; one that has been asked waits for the timer. */
    private void failOver() {
        ServerQuery next = next();
        if (next == null || next.tries() == 0) {
            run();
        }
    }

    /** The least asked server; among those a good one, and then the configured order. */
    private @Nullable ServerQuery next() {
        ServerQuery best = null;
        for (int i = 0; i < stillAsked; i++) {
            ServerQuery candidate = queries.get(i);
            boolean excused = denial != null && (candidate.server.isDown() || candidate.hasFailed());
            if (!candidate.isOver() && !excused && (best == null || rank(candidate) < rank(best))) {
                best = candidate;
            }
        }
        return best;
    }

    /** A server that is down misses the first rounds, so that a lost packet is resent to one that answers. */
    private int rank(ServerQuery query) {
        ServerState server = query.server;
        return 2 * query.tries() + (server.isGood() ? 0 : server.isDown() ? 3 : 1);
    }

    private void wakeAfter(long delay) {
        timer.cancel();
        timer = scheduler.schedule(Math.min(delay, Math.min(deadline, denialDue) - scheduler.nanoTime()), this);
    }

    private void finish(@Nullable Message reply, int outrun) {
        for (int i = 0; i < outrun; i++) {
            if (queries.get(i).isSilent()) {
                queries.get(i).server.markSuspect();
            }
        }
        result.complete(new Reply(reply, this::describe, false));
    }

    private String describe() {
        String servers = queries.stream().map(ServerQuery::toString).collect(Collectors.joining(", "));
        boolean sent = queries.stream().anyMatch(query -> query.tries() > 0);
        return sent ? servers : servers + ", as the time went on other queries";
    }

    void release() {
        timer.cancel();
        for (ServerQuery query : queries) {
            query.close();
        }
    }
}
