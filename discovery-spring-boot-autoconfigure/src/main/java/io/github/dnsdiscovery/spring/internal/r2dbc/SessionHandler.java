package io.github.dnsdiscovery.spring.internal.r2dbc;

import io.github.dnsdiscovery.spring.internal.netty.ChannelKeepAlive;
import io.netty.buffer.ByteBuf;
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

/** Connects a driver's channel to the address of the session in Reactor's context, and reports its traffic to the lease. */
final class SessionHandler extends ChannelDuplexHandler {

    /** The host that a driver gets in place of an address. It is never dialled. */
    static final String PLACEHOLDER_HOST = "0.0.0.0";

    /** An upload that keeps going is being acknowledged, so each part of this size shows that the server is alive. */
    private static final int SIGN_OF_LIFE_BYTES = 64 * 1024;

    private final boolean setsPostgresSni;

    /** Both are null until the channel connects, and stay null if it belongs to no session. */
    private @Nullable Session session;

    private @Nullable ChannelKeepAlive keepAlive;
    private long bytesSinceSignOfLife;

    SessionHandler(boolean setsPostgresSni) {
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
        Session owner = reactorContext == null ? null : reactorContext.getOrDefault(Session.class, null);
        if (owner != null && (isPlaceholder(remote) || remote.equals(owner.route.address()))) {
            attach(owner, context.channel());
            var unused = context.connect(
                    owner.route.address(), local, promise.addListener(done -> owner.dialled(done.cause())));
        } else if (isPlaceholder(remote)) {
            promise.setFailure(
                    new IllegalStateException(
                            "The R2DBC driver dropped Reactor's context, which holds the address to connect to. Use a version of the driver that Spring Boot manages."));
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

    private void attach(Session owner, Channel channel) {
        session = owner;
        if (!owner.connectTimeout.isZero()) {
            channel.config()
                    .setConnectTimeoutMillis((int) Math.min(owner.connectTimeout.toMillis(), Integer.MAX_VALUE));
        }
        keepAlive = new ChannelKeepAlive(channel);
        owner.lease.onStall(keepAlive::turnOn);
        var unused = owner.leaving.thenRun(keepAlive::turnOn);
        owner.lease.setAwaitingResponse(true);
        Disposable onCut = owner.cut.asMono().subscribe(null, null, () -> {
            var unusedClose = channel.close();
        });
        channel.closeFuture().addListener(closed -> onCut.dispose());
    }

    @Override
    public void write(ChannelHandlerContext context, Object message, ChannelPromise given) {
        Session owner = session;
        ChannelPromise promise = given;
        if (owner != null) {
            if (message instanceof ByteBuf bytes) {
                bytesSinceSignOfLife += bytes.readableBytes();
            }
            if (bytesSinceSignOfLife >= SIGN_OF_LIFE_BYTES) {
                bytesSinceSignOfLife = 0;
                promise = given.unvoid().addListener(done -> {
                    if (done.isSuccess()) {
                        owner.lease.onDataReceived();
                    }
                });
            }
            owner.lease.setAwaitingResponse(true);
        }
        var unused = context.write(message, promise);
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        if (session != null && keepAlive != null) {
            session.lease.onDataReceived();
            session.lease.setAwaitingResponse(false);
            keepAlive.restore();
        }
        context.fireChannelRead(message);
    }
}
