package io.github.dnsdiscovery.spring.internal.redis;

import io.lettuce.core.RedisConnectionException;
import io.lettuce.core.protocol.CommandType;
import io.lettuce.core.protocol.ReadOnlyCommands;
import io.lettuce.core.protocol.RedisCommand;
import java.util.Optional;
import java.util.Set;

/**
 * Tracks whether a connection is inside a transaction, which can only commit on the server where it began. Only the event
 * loop of the connection's current channel uses this object.
 */
final class TransactionState {

    private static final Set<String> COMMANDS_BEFORE_MULTI = Set.of("WATCH", "UNWATCH", "MULTI");

    private boolean watching;
    private boolean inMulti;

    /** Whether the connection has moved since the transaction began, so that it must not commit. */
    private boolean rollbackOnly;

    /** Returns whether a WATCH or MULTI has begun a transaction that can still commit. */
    boolean isOpen() {
        return (watching || inMulti) && !rollbackOnly;
    }

    /** Returns whether a MULTI has begun a transaction that can still commit. */
    boolean isInMulti() {
        return inMulti && !rollbackOnly;
    }

    /** Returns false for a write between WATCH and MULTI. A transaction only reads there, so that WATCH was abandoned. */
    boolean mayContinueWith(RedisCommand<?, ?, ?> command) {
        return !isOpen()
                || inMulti
                || COMMANDS_BEFORE_MULTI.contains(command.getType().toString())
                || ReadOnlyCommands.isReadOnlyCommand(command.getType());
    }

    /** Tracks a command and returns it. The EXEC of a rollback-only transaction is failed, and a DISCARD is returned instead. */
    RedisCommand<?, ?, ?> filter(RedisCommand<?, ?, ?> command, String serviceName) {
        String type = command.getType().toString();
        boolean mustDiscard = rollbackOnly && inMulti && type.equals("EXEC");
        switch (type) {
            case "WATCH" -> watching = true;
            case "UNWATCH" -> {
                // After MULTI, the server only queues an UNWATCH.
                if (!inMulti) {
                    watching = false;
                }
            }
            case "MULTI" -> inMulti = true;
            case "EXEC", "DISCARD", "RESET" -> {
                watching = false;
                inMulti = false;
            }
            default -> {}
        }
        if (!watching && !inMulti) {
            rollbackOnly = false;
        }
        if (!mustDiscard) {
            return command;
        }
        command.completeExceptionally(new RedisConnectionException("Service " + serviceName
                + ": the Redis connection moved after this transaction's WATCH or MULTI, so the"
                + " transaction was discarded and none of its queued commands ran. Start it again."));
        return InternalCommands.create(CommandType.DISCARD);
    }

    /**
     * Keeps a transaction that began on an earlier channel from committing. Call this when a channel becomes active.
     *
     * @return a MULTI to send first, if the transaction's remaining commands would otherwise run one by one
     */
    Optional<RedisCommand<?, ?, ?>> markRollbackOnly() {
        rollbackOnly = watching || inMulti;
        return inMulti ? Optional.of(InternalCommands.create(CommandType.MULTI)) : Optional.empty();
    }
}
