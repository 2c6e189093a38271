package io.github.dnsdiscovery.spring.internal.redis;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.lettuce.core.protocol.CommandType;
import io.netty.util.NetUtil;
import java.net.InetSocketAddress;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;

/**
 * Frees a subscriber from a master that has died without closing its connections. The subscriber's channel is aborted only if its
 * server answers no {@code PING} and the Sentinels name another master, so a slow server or a short outage costs no message.
 * All state is on the event loop of the subscriber's channel.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Only the callbacks of the futures matter.
final class SentinelSubscriberCheck {

    private final RoutedChannel channel;
    private final InetSocketAddress server;
    private final ServerQueries queries;
    private CompletableFuture<?> ping = completedFuture("");
    private CompletableFuture<?> masterQuery = completedFuture("");

    SentinelSubscriberCheck(RoutedChannel channel, InetSocketAddress server, ServerQueries queries) {
        this.channel = channel;
        this.server = server;
        this.queries = queries;
    }

    /** Schedules a check, and each check schedules the next until the channel closes. */
    void scheduleNext() {
        channel.schedule(RoutedChannel.PING_INTERVAL_MILLIS, this::check);
    }

    private void check() {
        if (ping.isDone()) {
            if (channel.isSubscribed()) {
                ping = channel.sendInternal(CommandType.PING);
            }
        } else if (masterQuery.isDone()) {
            masterQuery = queries.askSentinelsForMaster()
                    .thenAccept(master -> channel.execute(() -> abortIfReplaced(master)));
        }
        scheduleNext();
    }

    private void abortIfReplaced(InetSocketAddress master) {
        boolean isMaster = master.getPort() == server.getPort()
                && (master.getHostString().equals(server.getHostString())
                        || Arrays.equals(
                                NetUtil.createByteArrayFromIpAddressString(master.getHostString()),
                                server.getAddress().getAddress()));
        if (!isMaster && !ping.isDone()) {
            channel.abort();
        }
    }
}
