package io.github.dnsdiscovery.spring.internal.redis;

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

/** The commands that one channel has sent and that have no reply yet. The channel's event loop alone changes them. */
final class InFlightCommands {

    /** The pops and moves that block, such as BLPOP and BZMPOP, and the reads of streams. */
    private static final Pattern BLOCKING_COMMAND = Pattern.compile("B[LRZ][A-Z]+|XREAD(GROUP)?");

    /** Matches the arguments of a stream read that blocks for a limited time. */
    private static final Pattern TIMED_STREAM_READ = Pattern.compile("\\bBLOCK [1-9]\\d* .*STREAMS ");

    /** In the order in which they were sent, which is also the order of their replies. */
    private final Queue<RedisCommand<?, ?, ?>> commands = new ArrayDeque<>();

    private final ChannelLease lease;

    /** Whether a part of the oldest command's reply has arrived. */
    private boolean replyStarted;

    /** Whether Lettuce is decoding replies. A reply's callback may send the next command during that time. */
    private boolean decoding;

    InFlightCommands(ChannelLease lease) {
        this.lease = lease;
    }

    void add(RedisCommand<?, ?, ?> command) {
        // A command that has completed outside a read has timed out or was cancelled.
        if (!decoding && removeCompleted()) {
            lease.reportCallFailed();
        }
        commands.add(command);
        lease.setAwaitingResponse(true);
    }

    void beforeDecode() {
        replyStarted = !commands.isEmpty();
        decoding = true;
    }

    void afterDecode() {
        decoding = false;
        removeCompleted();
        lease.setAwaitingResponse(!commands.isEmpty());
    }

    /** Returns whether any command was removed. */
    private boolean removeCompleted() {
        boolean removed = false;
        while (!commands.isEmpty() && commands.element().isDone()) {
            CommandOutput<?, ?, ?> output = commands.remove().getOutput();
            removed = true;
            replyStarted = false;
            String error = output == null ? null : output.getError();
            if (error != null && error.contains("READONLY")) {
                lease.reportReadOnly();
            }
        }
        return removed;
    }

    /**
     * Removes the commands that got a cluster's redirect as their reply. They are not done, but wait on another channel.
     *
     * @param awaitedByLettuce the commands for which Lettuce still expects a reply on this channel
     */
    void removeRedirected(Collection<RedisCommand<?, ?, ?>> awaitedByLettuce) {
        // Replies come in order, so every command before this one has had its reply.
        RedisCommand<?, ?, ?> oldestAwaited = awaitedByLettuce.stream()
                .filter(command -> !command.isDone())
                .findFirst()
                .map(CommandWrapper::unwrap)
                .orElse(null);
        while (!commands.isEmpty() && !CommandWrapper.unwrap(commands.element()).equals(oldestAwaited)) {
            commands.remove();
            replyStarted = false;
        }
        lease.setAwaitingResponse(!commands.isEmpty());
    }

    boolean isEmpty() {
        return commands.stream().allMatch(RedisCommand::isDone);
    }

    /**
     * Returns whether the only command in flight waits at the server for something to pop or read. A thread other than the
     * event loop may get an outdated answer.
     */
    boolean isBlocked() {
        RedisCommand<?, ?, ?> oldest = commands.peek();
        return oldest != null
                && !replyStarted
                && commands.size() == 1
                && BLOCKING_COMMAND.matcher(oldest.getType().toString()).matches();
    }

    /**
     * Stops waiting for a server that is dead, has closed the channel during a move, or has outlasted {@code drain-timeout}.
     * The commands fail, except that a blocked one goes on waiting on the next server. A stream read with a time limit
     * returns empty instead, because starting its wait again could exceed the command timeout.
     *
     * @param resendReads whether read-only commands are sent again too, unless a reply has partly arrived
     * @return all commands, of which Lettuce sends again those that are not done
     */
    List<RedisCommand<?, ?, ?>> abandon(String serviceName, boolean resendReads) {
        List<RedisCommand<?, ?, ?>> all = List.copyOf(commands);
        if (isBlocked()) {
            RedisCommand<?, ?, ?> blocked = all.get(0);
            if (TIMED_STREAM_READ.matcher(blocked.getArgs().toCommandString()).find()) {
                blocked.complete();
            }
        } else if (resendReads && !replyStarted) {
            failAfterMove(serviceName, unansweredWrites());
        } else {
            failAfterMove(serviceName, all);
        }
        return all;
    }

    /** Returns the commands that must not be sent to another server, because they may have changed data on this one. */
    List<RedisCommand<?, ?, ?>> unansweredWrites() {
        if (isBlocked()) {
            return List.of();
        }
        return commands.stream()
                .filter(command -> !command.isDone() && !ReadOnlyCommands.isReadOnlyCommand(command.getType()))
                .toList();
    }

    static void failAfterMove(String serviceName, List<RedisCommand<?, ?, ?>> unanswered) {
        RedisConnectionException failure = new RedisConnectionException(
                "Service " + serviceName + ": the Redis connection moved before the old server replied to this command."
                        + " The command is not sent again, since it may have run. Repeat it only if that is safe.");
        unanswered.forEach(command -> command.completeExceptionally(failure));
    }

    void onConnectionLost() {
        if (!commands.isEmpty()) {
            lease.reportCallFailed();
        }
    }
}
