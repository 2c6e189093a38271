package io.github.dnsdiscovery.spring.internal.redis;

import static java.util.Objects.requireNonNullElse;

import io.lettuce.core.SslConnectionBuilder;
import io.lettuce.core.protocol.Endpoint;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import java.net.SocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * Holds the state of one Lettuce connection that outlasts a reconnect, and intercepts the connect of each of its channels.
 * It runs Lettuce's own channel initializer only once the address is chosen, because TLS needs the server's name.
 *
 * <p>The fields are volatile because successive channels may belong to different event loops.
 */
@ChannelHandler.Sharable
final class RedisRoutedConnection extends ChannelOutboundHandlerAdapter {

    private final FactoryContext factory;
    private final ChannelHandler lettuceInitializer;

    /** Whether Netty leaves host names unresolved, so that the service can resolve them. */
    private final boolean resolvesAnnouncedHosts;

    /** A transaction that a move interrupts stays here, so that the next channel can keep it from committing. */
    private volatile TransactionState transaction = new TransactionState();

    private volatile @Nullable ClusterChannel lastClusterChannel;
    private volatile boolean connectAttempted;

    RedisRoutedConnection(FactoryContext factory, ChannelHandler lettuceInitializer, boolean resolvesAnnouncedHosts) {
        this.factory = factory;
        this.lettuceInitializer = lettuceInitializer;
        this.resolvesAnnouncedHosts = resolvesAnnouncedHosts;
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // The promise receives every result.
    public void connect(
            ChannelHandlerContext context, SocketAddress requested, SocketAddress local, ChannelPromise promise) {
        Channel channel = context.pipeline().remove(this).channel();
        boolean isFirstConnect = !connectAttempted;
        connectAttempted = true;
        factory.dialer()
                .selectTarget(requested, channel, isFirstConnect, resolvesAnnouncedHosts)
                .thenAcceptAsync(
                        target -> {
                            channel.pipeline().addLast(initializerFor(target)).fireChannelRegistered();
                            new RoutedChannel(factory, this, channel, target).connect(local, promise);
                        },
                        channel.eventLoop())
                .whenComplete((connecting, failure) -> {
                    if (failure != null) {
                        promise.tryFailure(requireNonNullElse(failure.getCause(), failure));
                    }
                });
    }

    private ChannelHandler initializerFor(RedisTarget target) {
        if (SslConnectionBuilder.isSslChannelInitializer(lettuceInitializer)) {
            return SslConnectionBuilder.withSocketAddress(lettuceInitializer, target.address());
        }
        return lettuceInitializer;
    }

    /** Returns the listener for this connection's next channel. */
    ChannelListener newListener(RoutedChannel channel, RedisTarget target, Endpoint endpoint) {
        TopologyRefresher refresher = factory.refresher();
        if (refresher == null) {
            return ChannelListener.NONE;
        }
        ClusterChannel listener = new ClusterChannel(refresher, channel, target, endpoint, lastClusterChannel);
        lastClusterChannel = listener;
        return listener;
    }

    TransactionState transaction() {
        return transaction;
    }

    void resetTransaction() {
        transaction = new TransactionState();
    }
}
