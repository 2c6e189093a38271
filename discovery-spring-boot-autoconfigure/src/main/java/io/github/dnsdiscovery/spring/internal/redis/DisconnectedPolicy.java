package io.github.dnsdiscovery.spring.internal.redis;

import io.lettuce.core.ClientOptions;
import io.lettuce.core.ClientOptions.DisconnectedBehavior;
import io.lettuce.core.RedisException;
import io.lettuce.core.cluster.ClusterClientOptions;
import io.lettuce.core.protocol.RedisCommand;
import java.time.Duration;
import java.util.function.Predicate;

/**
 * Decides what happens to one factory's commands while a connection is down. During a move they must wait for the reconnect,
 * whatever the application's options say. So Lettuce gets options under which commands always wait, and this class applies
 * the application's options when a connection is lost for any other reason.
 */
final class DisconnectedPolicy {

    /** If a move has not reconnected after this long, it counts as an outage. */
    private static final long MAX_MOVE_NANOS = Duration.ofSeconds(5).toNanos();

    private final ClientOptions applicationOptions;
    private volatile long moveDeadlineNanos = System.nanoTime();

    DisconnectedPolicy(ClientOptions applicationOptions) {
        this.applicationOptions = applicationOptions;
    }

    boolean isAutoReconnect() {
        return applicationOptions.isAutoReconnect();
    }

    /** Returns a copy under which commands always wait. Lettuce's copy constructor keeps every option, whereas {@code mutate()} drops some. */
    ClientOptions applyTo(ClientOptions options) {
        return ClientOptions.copyOf(new ClientOptions(options) {
            @Override
            public boolean isAutoReconnect() {
                return true;
            }

            @Override
            public DisconnectedBehavior getDisconnectedBehavior() {
                return DisconnectedBehavior.ACCEPT_COMMANDS;
            }

            @Override
            public Predicate<RedisCommand<?, ?, ?>> getReplayFilter() {
                return DisconnectedPolicy.this::shouldDrop;
            }
        });
    }

    /** Does the same for a cluster, whose options Lettuce copies with another constructor. */
    ClusterClientOptions applyToCluster(ClusterClientOptions options) {
        return ClusterClientOptions.copyOf(new ClusterClientOptions(options) {
            @Override
            public boolean isAutoReconnect() {
                return true;
            }

            @Override
            public DisconnectedBehavior getDisconnectedBehavior() {
                return DisconnectedBehavior.ACCEPT_COMMANDS;
            }

            @Override
            public Predicate<RedisCommand<?, ?, ?>> getReplayFilter() {
                return DisconnectedPolicy.this::shouldDrop;
            }
        });
    }

    void onMove() {
        moveDeadlineNanos = System.nanoTime() + MAX_MOVE_NANOS;
    }

    void onConnectionLost() {
        moveDeadlineNanos = System.nanoTime();
    }

    /** Is Lettuce's replay filter, which it asks about each command that would wait for a reconnect. */
    private boolean shouldDrop(RedisCommand<?, ?, ?> command) {
        if (System.nanoTime() - moveDeadlineNanos < 0) {
            return false;
        }
        boolean rejects = switch (applicationOptions.getDisconnectedBehavior()) {
            case DEFAULT -> !isAutoReconnect();
            case REJECT_COMMANDS -> true;
            case ACCEPT_COMMANDS -> false;
        };
        if (rejects) {
            // This is the error that Lettuce itself gives under these options.
            command.completeExceptionally(new RedisException("Currently not connected. Commands are rejected."));
        }
        return rejects || applicationOptions.getReplayFilter().test(command);
    }
}
