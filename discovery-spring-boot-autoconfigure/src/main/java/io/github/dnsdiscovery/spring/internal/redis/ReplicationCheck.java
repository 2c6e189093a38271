package io.github.dnsdiscovery.spring.internal.redis;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.RedisException;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.protocol.CommandType;
import io.lettuce.core.pubsub.PubSubEndpoint;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Decides when a subscriber leaves a server that DNS has stopped selecting. A reconnect loses what is published meanwhile, so
 * the subscriber stays for as long as replication brings its server the messages of the selected one. All state is on the
 * event loop of the subscriber's channel.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Only the callbacks of the futures matter.
final class ReplicationCheck {

    private static final Logger LOG = LoggerFactory.getLogger(ReplicationCheck.class);

    private static final long INTERVAL_MILLIS = 500;

    /** A server that leaves its subscriber without a reply for so many intervals delivers no messages either. */
    private static final int MAX_SILENT_INTERVALS = 6;

    private final RoutedChannel channel;
    private final PubSubEndpoint<?, ?> subscriptions;
    private final ClientRoute route;
    private final MasterAffinity affinity;
    private final ServerQueries queries;

    /** An ordinary connection of the factory, which therefore follows DNS to the selected server. */
    private @Nullable CompletableFuture<StatefulRedisConnection<String, String>> selectedConnection;

    /** The reply of the subscriber's own server to the latest {@code INFO replication}. */
    private CompletableFuture<String> ownReply = completedFuture("");

    private boolean awaitingSelectedReply;
    private int silentIntervals;
    private boolean logged;
    private boolean stopped;

    ReplicationCheck(
            RoutedChannel channel,
            PubSubEndpoint<?, ?> subscriptions,
            ClientRoute route,
            MasterAffinity affinity,
            ServerQueries queries) {
        this.channel = channel;
        this.subscriptions = subscriptions;
        this.route = route;
        this.affinity = affinity;
        this.queries = queries;
    }

    /** Checks now, and again at intervals until the subscriber leaves or its server is selected again. */
    void run() {
        if (stopped) {
            return;
        }
        if (!channel.isSubscribed() || !affinity.hasAddresses() || silentIntervals >= MAX_SILENT_INTERVALS) {
            stopAndDrain();
            return;
        }
        if (ownReply.isDone()) {
            silentIntervals = 0;
            ownReply = channel.sendInternal(CommandType.INFO, "replication");
            ownReply.whenComplete((reply, failure) -> channel.execute(() -> onOwnReply(reply)));
        } else {
            silentIntervals++;
        }
        channel.schedule(INTERVAL_MILLIS, this::run);
    }

    private void onOwnReply(@Nullable String reply) {
        if (stopped) {
            return;
        }
        ReplicationInfo own = ReplicationInfo.parse(reply);
        if (own == null || !own.isUpToDate()) {
            stopAndDrain();
        } else if (!awaitingSelectedReply) {
            awaitingSelectedReply = true;
            if (selectedConnection == null) {
                selectedConnection = queries.connect();
            }
            selectedConnection
                    .thenCompose(connection -> connection.async().info("replication"))
                    .whenComplete((info, failure) -> channel.execute(() -> onSelectedReply(own, info, failure)));
        }
    }

    private void onSelectedReply(ReplicationInfo own, @Nullable String reply, @Nullable Throwable failure) {
        awaitingSelectedReply = false;
        if (stopped) {
            return;
        }
        if (failure != null && isUnreachable(failure)) {
            // The subscriber could not connect there either, so it stays until the next check.
            disconnect();
        } else if (route.isSelected() && affinity.isLastUsed(route)) {
            stop();
            channel.cancelDrain();
        } else if (!receivesAllMessages(own, ReplicationInfo.parse(reply))) {
            stopAndDrain();
        } else if (!logged) {
            logged = true;
            LOG.info(
                    "Service {}: a Redis subscriber stays on {}, although new connections go to another server, because"
                            + " replication still brings it every message. It moves when replication ends. To move it sooner, set"
                            + " discovery.services.{}.drain-timeout.",
                    affinity.serviceName(),
                    route,
                    affinity.serviceName());
        }
    }

    private static boolean isUnreachable(Throwable failure) {
        Throwable cause = failure instanceof CompletionException ? failure.getCause() : failure;
        return cause instanceof RedisException && !(cause instanceof RedisCommandExecutionException);
    }

    /** Returns whether the subscriber gets every message on its own server that it would get on the selected one. */
    private boolean receivesAllMessages(ReplicationInfo own, @Nullable ReplicationInfo selected) {
        if (selected == null || !own.replicationId().equals(selected.replicationId())) {
            return false;
        }
        // The factory publishes on the selected server, and a replica passes its messages on to no other server.
        if (!selected.isMaster() && affinity.hasPublished()) {
            return false;
        }
        // Each server makes its own keyspace notifications, and only a master reports that a key has expired.
        return !selected.isMaster() || own.isMaster() || !wantsKeyspaceNotifications();
    }

    private boolean wantsKeyspaceNotifications() {
        return Stream.<Object>concat(subscriptions.getChannels().stream(), subscriptions.getPatterns().stream())
                .anyMatch(topic -> textOf(topic).startsWith("__key"));
    }

    /** A topic has the key type of its connection's codec. */
    private static String textOf(Object topic) {
        if (topic instanceof byte[] bytes) {
            return new String(bytes, UTF_8);
        }
        if (topic instanceof ByteBuffer buffer) {
            return UTF_8.decode(buffer.duplicate()).toString();
        }
        return topic.toString();
    }

    private void stopAndDrain() {
        stop();
        channel.drain();
    }

    void stop() {
        stopped = true;
        disconnect();
    }

    private void disconnect() {
        if (selectedConnection != null) {
            selectedConnection.thenAccept(StatefulRedisConnection::closeAsync);
            selectedConnection = null;
        }
    }
}
