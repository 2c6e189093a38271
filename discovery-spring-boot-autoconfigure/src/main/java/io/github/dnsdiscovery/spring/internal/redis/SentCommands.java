package io.github.dnsdiscovery.spring.internal.redis;

import io.github.dnsdiscovery.Lease;
import io.github.dnsdiscovery.Route;
import io.lettuce.core.RedisConnectionException;
import io.lettuce.core.output.CommandOutput;
import io.lettuce.core.protocol.RedisCommand;
import java.util.ArrayDeque;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One channel's commands that have no reply yet, and what the route learns from them. */
final class SentCommands {

    private static final Set<String> BLOCKING = Set.of(
            "BLPOP",
            "BRPOP",
            "BRPOPLPUSH",
            "BLMOVE",
            "BLMPOP",
            "BZPOPMIN",
            "BZPOPMAX",
            "BZMPOP",
            "XREAD",
            "XREADGROUP");

    private final Queue<RedisCommand<?, ?, ?>> open = new ArrayDeque<>();
    private final @Nullable Route route;
    private final @Nullable Lease lease;
    private final boolean direct;

    /** {@code direct} says that the channel goes straight to the route's address, so that probes of that mean something. */
    SentCommands(@Nullable Route route, boolean direct, Runnable drain, Runnable abort) {
        this.route = route;
        this.direct = direct;
        this.lease = route == null ? null : route.lease(drain, direct ? abort : () -> {});
        setWaiting(true);
    }

    void add(RedisCommand<?, ?, ?> command) {
        // With no reply since, it has timed out or was cancelled.
        if (dropDone() && direct && route != null) {
            route.callFailed();
        }
        open.add(command);
        setWaiting(true);
    }

    void heard() {
        dropDone();
        if (lease != null && direct) {
            lease.heard();
        }
        setWaiting(!open.isEmpty());
    }

    private boolean dropDone() {
        boolean any = false;
        for (; !open.isEmpty() && open.element().isDone(); any = true) {
            CommandOutput<?, ?, ?> output = open.remove().getOutput();
            if (route != null
                    && output != null
                    && output.hasError()
                    && output.getError().contains("READONLY")) {
                route.wrongRole();
            }
        }
        return any;
    }

    private void setWaiting(boolean waiting) {
        if (lease != null) {
            lease.setWaiting(waiting && direct);
        }
    }

    boolean isEmpty() {
        return open.isEmpty();
    }

    /** Whether all that is open waits at the server for something to pop or read. */
    boolean isBlocked() {
        return open.size() == 1 && BLOCKING.contains(open.element().getType().toString());
    }

    /** A blocked command has done nothing, so it can wait on another server. */
    Optional<RedisCommand<?, ?, ?>> failAllButBlocked() {
        Optional<RedisCommand<?, ?, ?>> blocked = isBlocked() ? Optional.of(open.remove()) : Optional.empty();
        open.stream()
                .filter(command -> !command.isDone())
                .toList()
                .forEach(
                        command -> command.completeExceptionally(
                                new RedisConnectionException(
                                        "Redis has moved, and the old server did not reply in time. The command is not sent again, since it may have run.")));
        return blocked;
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
