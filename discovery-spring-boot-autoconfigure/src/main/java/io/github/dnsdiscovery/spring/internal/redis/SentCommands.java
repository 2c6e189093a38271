package io.github.dnsdiscovery.spring.internal.redis;

import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.ClientLease;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.spring.internal.netty.ChannelKeepAlive;
import io.lettuce.core.RedisConnectionException;
import io.lettuce.core.output.CommandOutput;
import io.lettuce.core.protocol.CommandWrapper;
import io.lettuce.core.protocol.ReadOnlyCommands;
import io.lettuce.core.protocol.RedisCommand;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.List;
import java.util.Queue;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One channel's commands that have no reply yet, and what the route learns from them. */
final class SentCommands {

    /** The pops and moves that block, such as BLPOP and BZMPOP, and the reads of streams. */
    private static final Pattern BLOCKING = Pattern.compile("B[LRZ][A-Z]+|XREAD(GROUP)?");

    private static final Pattern STREAM_POLL = Pattern.compile("\\bBLOCK [1-9]\\d* .*STREAMS ");

    private final Queue<RedisCommand<?, ?, ?>> open = new ArrayDeque<>();
    private final @Nullable Route route;
    private final boolean direct;
    private final ChannelKeepAlive keepAlive;
    private final Runnable drain;
    private final Runnable abort;
    private @Nullable ClientLease lease;

    /** Whether a part of the first one's reply has come. */
    private boolean replyBegun;

    private boolean reading;

    /** {@code direct} says that the channel goes straight to the route's address, so that probes of that mean something. */
    SentCommands(@Nullable Route route, boolean direct, ChannelKeepAlive keepAlive, Runnable drain, Runnable abort) {
        this.keepAlive = keepAlive;
        this.route = route;
        this.direct = direct;
        this.drain = drain;
        this.abort = direct ? abort : () -> {};
        renewLease();
        setAwaitingResponse(true);
    }

    /** A lease asks for a drain only once, so a channel that stays after that needs a new one. */
    void renewLease() {
        close();
        if (route != null) {
            lease = ClientRoute.of(route).lease(drain, abort);
            lease.onStall(keepAlive::turnOn);
        }
        setAwaitingResponse(!open.isEmpty());
    }

    /** Has the server probed when it has long been silent, although no command awaits a reply. */
    void expectMessages() {
        if (lease != null) {
            lease.setReading(direct);
        }
    }

    void add(RedisCommand<?, ?, ?> command) {
        // With no reply since, it has timed out or was cancelled.
        if (!reading && dropDone() && direct && route != null) {
            route.callFailed();
        }
        open.add(command);
        setAwaitingResponse(true);
    }

    /** A command that a cluster has redirected is not done, and yet no longer this channel's. */
    void dropRedirected(Collection<RedisCommand<?, ?, ?>> awaited) {
        // Replies come in order, so all before this one have had theirs.
        RedisCommand<?, ?, ?> oldest = awaited.stream()
                .filter(command -> !command.isDone())
                .findFirst()
                .map(CommandWrapper::unwrap)
                .orElse(null);
        while (!open.isEmpty() && !CommandWrapper.unwrap(open.element()).equals(oldest)) {
            open.remove();
            replyBegun = false;
        }
        setAwaitingResponse(!open.isEmpty());
    }

    /** A reply's callback may send the next command meanwhile. */
    void read(Runnable decoding) {
        replyBegun = !open.isEmpty();
        keepAlive.restore();
        reading = true;
        decoding.run();
        reading = false;
        dropDone();
        if (lease != null && direct) {
            lease.onDataReceived();
        }
        setAwaitingResponse(!open.isEmpty());
    }

    private boolean dropDone() {
        boolean any = false;
        for (; !open.isEmpty() && open.element().isDone(); any = true) {
            CommandOutput<?, ?, ?> output = open.remove().getOutput();
            replyBegun = false;
            String error = output == null ? null : output.getError();
            if (route != null && error != null && error.contains("READONLY")) {
                route.wrongRole();
                if (!ClientRoute.of(route).isSelected()) {
                    // It was chosen for its role, over the selection.
                    drain.run();
                }
            }
        }
        return any;
    }

    private void setAwaitingResponse(boolean waiting) {
        if (lease != null) {
            lease.setAwaitingResponse(waiting && direct);
        }
    }

    boolean isEmpty() {
        return open.stream().allMatch(RedisCommand::isDone);
    }

    /** Whether all that is open waits at the server for something to pop or read. Another thread may get an outdated answer. */
    boolean isBlocked() {
        RedisCommand<?, ?, ?> first = open.peek();
        return first != null
                && !replyBegun
                && open.size() == 1
                && BLOCKING.matcher(first.getType().toString()).matches();
    }

    /**
     * Ends the wait for a server that is dead, has hung up, or has outlasted {@code drain-timeout}. A blocked command goes on
     * waiting on the next server, but a stream's poll returns empty, or it could outlast its timeout. Lettuce sends again
     * whichever of the returned commands are not done.
     */
    List<RedisCommand<?, ?, ?>> giveUp(boolean repeatsReads) {
        List<RedisCommand<?, ?, ?>> all = List.copyOf(open);
        if (!isBlocked()) {
            failAsMoved(repeatsReads && !replyBegun ? writes() : all);
        } else if (STREAM_POLL.matcher(all.get(0).getArgs().toCommandString()).find()) {
            all.get(0).complete();
        }
        return all;
    }

    /** Those that must not be sent to another server, since they may have changed something. */
    List<RedisCommand<?, ?, ?>> writes() {
        return isBlocked()
                ? List.of()
                : open.stream()
                        .filter(command -> !command.isDone() && !ReadOnlyCommands.isReadOnlyCommand(command.getType()))
                        .toList();
    }

    static void failAsMoved(List<RedisCommand<?, ?, ?>> commands) {
        RedisConnectionException moved = new RedisConnectionException(
                "Redis has moved, and the old server did not reply. The command is not sent again, since it may have run.");
        commands.forEach(command -> command.completeExceptionally(moved));
    }

    void reportIfBroken() {
        if (route != null && direct && !open.isEmpty()) {
            route.callFailed();
        }
    }

    void close() {
        if (lease != null) {
            lease.close();
        }
    }
}
