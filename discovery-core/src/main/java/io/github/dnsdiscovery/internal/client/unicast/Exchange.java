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

/** One question put to a list of servers: whom to ask next, when, and which reply ends it. */
final class Exchange implements ServerQuery.Listener, Runnable {

    /** How long a server may be silent before it counts as down. */
    static final long GRACE = Duration.ofSeconds(1).toNanos();

    final CompletableFuture<Reply> result = new CompletableFuture<>();
    final Question question;
    private final Scheduler scheduler;
    private final List<ServerQuery> conversations;
    private final long deadline;
    private Scheduler.Alarm alarm = Scheduler.Alarm.NONE;
    private boolean started;

    /** A denial that waits for the servers before its own, which alone are still asked. */
    private @Nullable Message denial;

    private int stillAsked;
    private long denialDue = Long.MAX_VALUE;

    Exchange(QueryContext context, List<ServerState> upstreams, Question question, long deadline) {
        this.scheduler = context.scheduler();
        this.question = question;
        this.deadline = deadline;
        this.conversations = new ArrayList<>(upstreams.size());
        this.stillAsked = upstreams.size();
        for (ServerState upstream : upstreams) {
            conversations.add(new ServerQuery(context, upstream, question, this));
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
                wakeAfter(next.upstream.patience(next.tries()));
            }
            return;
        }
        for (ServerQuery conversation : conversations.subList(0, stillAsked)) {
            if (conversation.isSilent() && now >= denialDue) {
                conversation.upstream.markDown();
            }
        }
        finish(denial, stillAsked);
    }

    @Override
    public void answered(ServerQuery conversation, Message reply) {
        int index = conversations.indexOf(conversation);
        if (reply.getRcode() == Rcode.NOERROR && reply.getHeader().getCount(Section.ANSWER) > 0) {
            finish(reply, index);
        } else if (index < stillAsked) {
            // Private zones are often on the first server alone, so a later one cannot deny them at once.
            denial = reply;
            stillAsked = index;
            denialDue = Math.min(denialDue, scheduler.nanoTime() + GRACE);
            moveOn();
        }
    }

    @Override
    public void failed(ServerQuery conversation) {
        moveOn();
    }

    /** Asks another server at once; one that has been asked waits for the timer. */
    private void moveOn() {
        ServerQuery next = next();
        if (next == null || next.tries() == 0) {
            run();
        }
    }

    /** The least asked server; among those a good one, and then the configured order. */
    private @Nullable ServerQuery next() {
        ServerQuery best = null;
        for (int i = 0; i < stillAsked; i++) {
            ServerQuery candidate = conversations.get(i);
            boolean excused = denial != null && (candidate.upstream.isDown() || candidate.hasFailed());
            if (!candidate.isOver() && !excused && (best == null || rank(candidate) < rank(best))) {
                best = candidate;
            }
        }
        return best;
    }

    /** A server that is down misses the first rounds, so that a lost packet is resent to one that answers. */
    private int rank(ServerQuery conversation) {
        ServerState upstream = conversation.upstream;
        return 2 * conversation.tries() + (upstream.isGood() ? 0 : upstream.isDown() ? 3 : 1);
    }

    private void wakeAfter(long delay) {
        alarm.cancel();
        alarm = scheduler.schedule(Math.min(delay, Math.min(deadline, denialDue) - scheduler.nanoTime()), this);
    }

    private void finish(@Nullable Message reply, int outrun) {
        for (int i = 0; i < outrun; i++) {
            if (conversations.get(i).isSilent()) {
                conversations.get(i).upstream.passOver();
            }
        }
        result.complete(new Reply(reply, this::describe, false));
    }

    private String describe() {
        String servers = conversations.stream().map(ServerQuery::toString).collect(Collectors.joining(", "));
        boolean sent = conversations.stream().anyMatch(conversation -> conversation.tries() > 0);
        return sent ? servers : servers + ", as the time went on other queries";
    }

    void release() {
        alarm.cancel();
        for (ServerQuery conversation : conversations) {
            conversation.close();
        }
    }
}
