package io.github.dnsdiscovery.spring.internal.r2dbc;

import io.github.dnsdiscovery.spring.internal.netty.LeaseHandler;
import io.netty.channel.Channel;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.netty.ReactorNetty;
import reactor.util.context.ContextView;

/**
 * Connects a driver's channel to the address of the {@link PhysicalConnection} in Reactor's context, and ties the
 * channel to that connection's lease.
 */
final class RouteConnectHandler extends ChannelDuplexHandler {

    /** The host that a driver gets in place of an address. This handler replaces it, so nothing ever connects to it. */
    static final String PLACEHOLDER_HOST = "0.0.0.0";

    private final LeaseHandler leaseHandler;
    private final boolean setsPostgresSni;

    RouteConnectHandler(LeaseHandler leaseHandler, boolean setsPostgresSni) {
        this.leaseHandler = leaseHandler;
        this.setsPostgresSni = setsPostgresSni;
    }

    @Override
    public void channelRegistered(ChannelHandlerContext context) {
        if (setsPostgresSni) {
            PostgresSni sni = PostgresSni.takeHandler();
            if (sni != null) {
                context.pipeline().addBefore(context.name(), null, sni);
            }
        }
        context.fireChannelRegistered();
    }

    /** The route's address is labelled with the server name, which the drivers then verify without a reverse lookup. */
    @Override
    public void connect(
            ChannelHandlerContext context,
            SocketAddress remote,
            @Nullable SocketAddress local,
            ChannelPromise promise) {
        ContextView reactorContext = ReactorNetty.getChannelContext(context.channel());
        PhysicalConnection owner =
                reactorContext == null ? null : reactorContext.getOrDefault(PhysicalConnection.class, null);
        if (owner != null
                && (isPlaceholder(remote) || remote.equals(owner.route().address()))) {
            attach(owner, context.channel());
            var unused = context.connect(
                    owner.route().address(), local, promise.addListener(done -> owner.onTcpConnectDone(done.cause())));
        } else if (isPlaceholder(remote)) {
            promise.setFailure(
                    new IllegalStateException(
                            "Cannot connect, because the R2DBC driver dropped Reactor's context, which holds the address to connect to. Use a version of the driver that Spring Boot manages."));
        } else {
            // The driver is cancelling a query, or the server has redirected it.
            var unused = context.connect(remote, local, promise);
        }
    }

    private static boolean isPlaceholder(SocketAddress remote) {
        return remote instanceof InetSocketAddress address
                && !address.isUnresolved()
                && address.getAddress().isAnyLocalAddress();
    }

    private void attach(PhysicalConnection owner, Channel channel) {
        long timeoutMillis = owner.connectTimeout().toMillis();
        if (!owner.connectTimeout().isZero()) {
            channel.config().setConnectTimeoutMillis((int) Math.min(timeoutMillis, Integer.MAX_VALUE));
        }
        leaseHandler.setLease(owner.lease());
        owner.lease().setAwaitingResponse(true);
        owner.onDrain(leaseHandler::onDrain);
        Disposable closeOnAbort = owner.onAbort(() -> {
            var unused = channel.close();
        });
        channel.closeFuture().addListener(closed -> closeOnAbort.dispose());
    }
}
