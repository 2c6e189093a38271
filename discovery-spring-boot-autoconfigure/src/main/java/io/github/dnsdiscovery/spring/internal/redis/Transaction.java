package io.github.dnsdiscovery.spring.internal.redis;

import io.lettuce.core.RedisConnectionException;
import io.lettuce.core.codec.StringCodec;
import io.lettuce.core.output.StatusOutput;
import io.lettuce.core.protocol.Command;
import io.lettuce.core.protocol.CommandType;
import io.lettuce.core.protocol.ReadOnlyCommands;
import io.lettuce.core.protocol.RedisCommand;
import java.util.Optional;
import java.util.Set;

/** Whether a connection is inside a transaction, which belongs to the server where it began. */
final class Transaction {

    private boolean watching;
    private boolean queueing;

    /** Whether a move has cut it in two, so that it must not commit. */
    private boolean doomed;

    boolean isOpen() {
        return (watching || queueing) && !doomed;
    }

    boolean isQueueing() {
        return queueing && !doomed;
    }

    /** Between WATCH and MULTI a transaction only reads. */
    boolean continuesWith(RedisCommand<?, ?, ?> command) {
        return !isOpen()
                || queueing
                || Set.of("WATCH", "UNWATCH", "MULTI")
                        .contains(command.getType().toString())
                || ReadOnlyCommands.isReadOnlyCommand(command.getType());
    }

    /** Returns what to send in the command's place. */
    RedisCommand<?, ?, ?> vet(RedisCommand<?, ?, ?> command) {
        String type = command.getType().toString();
        boolean discard = doomed && queueing && type.equals("EXEC");
        switch (type) {
            case "WATCH" -> watching = true;
            case "UNWATCH" -> watching &= queueing;
            case "MULTI" -> queueing = true;
            case "EXEC", "DISCARD", "RESET" -> {
                watching = false;
                queueing = false;
            }
            default -> {}
        }
        doomed &= watching || queueing;
        if (!discard) {
            return command;
        }
        command.completeExceptionally(new RedisConnectionException(
                "Redis has moved since this transaction's WATCH or MULTI, so it was discarded. Start it again."));
        return own(CommandType.DISCARD);
    }

    /** For the new server. Returns the MULTI that keeps the remaining commands from running there one by one. */
    Optional<RedisCommand<?, ?, ?>> doom() {
        doomed = watching || queueing;
        return queueing ? Optional.of(own(CommandType.MULTI)) : Optional.empty();
    }

    private static RedisCommand<?, ?, ?> own(CommandType type) {
        return new Command<>(type, new StatusOutput<>(StringCodec.UTF8));
    }
}
