package io.github.dnsdiscovery.spring.internal.r2dbc;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.channel.EventLoopGroup;
import io.r2dbc.spi.ConnectionFactoryOptions;
import io.r2dbc.spi.Option;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.netty.resources.LoopResources;
import reactor.netty.tcp.TcpResources;

/** The event loops that a driver would use anyway. It gets its channels from them, which is its only hook to the socket. */
final class SessionChannels implements LoopResources {
    /** The host for a driver that would split an IPv6 address at its colons. It is never dialled. */
    static final String STAND_IN = "0.0.0.0";

    private static final Option<LoopResources> OPTION = Option.valueOf("loopResources");

    /** An upload that keeps going is being acknowledged, so each such part of it counts as a word from the server. */
    private static final int SIGN_OF_LIFE_BYTES = 64 * 1024;

    private final LoopResources loops;
    private final Session session;

    private SessionChannels(LoopResources loops, Session session) {
        this.loops = loops;
        this.session = session;
    }

    static void install(Session session, ConnectionFactoryOptions given, ConnectionFactoryOptions.Builder routed) {
        LoopResources loops = given.getValue(OPTION) instanceof LoopResources own ? own : TcpResources.get();
        routed.option(OPTION, new SessionChannels(loops, session));
    }

    @Override
    public EventLoopGroup onServer(boolean useNative) {
        return loops.onServer(useNative);
    }

    @Override
    public EventLoopGroup onClient(boolean useNative) {
        return loops.onClient(useNative);
    }

    @Override
    public <C extends Channel> C onChannel(Class<C> type, EventLoopGroup group) {
        C channel = loops.onChannel(type, group);
        channel.pipeline().addLast(new Watch());
        return channel;
    }

    private final class Watch extends ChannelDuplexHandler {
        private long written;

        /** The route's address is labelled with the server name, which the drivers then verify without a reverse lookup. */
        @Override
        public void connect(
                ChannelHandlerContext context,
                SocketAddress remote,
                @Nullable SocketAddress local,
                ChannelPromise promise) {
            InetSocketAddress address = session.route.address();
            if (!remote.equals(address) && !remote.equals(new InetSocketAddress(STAND_IN, address.getPort()))) {
                // The server has redirected the driver.
                var unused = context.connect(remote, local, promise);
                context.pipeline().remove(this);
                return;
            }
            session.lease.setWaiting(true);
            var unused = context.connect(address, local, promise.addListener(done -> session.dialled(done.cause())));
            Disposable onCut = session.cut.asMono().subscribe(null, null, () -> {
                var unusedClose = context.channel().close();
            });
            context.channel().closeFuture().addListener(closed -> onCut.dispose());
        }

        @Override
        public void write(ChannelHandlerContext context, Object message, ChannelPromise given) {
            ChannelPromise promise = given;
            written += message instanceof ByteBuf bytes ? bytes.readableBytes() : 0;
            if (written >= SIGN_OF_LIFE_BYTES) {
                written = 0;
                promise = given.unvoid().addListener(done -> {
                    if (done.isSuccess()) {
                        session.lease.heard();
                    }
                });
            }
            session.lease.setWaiting(true);
            var unused = context.write(message, promise);
        }

        @Override
        public void channelRead(ChannelHandlerContext context, Object message) {
            session.lease.heard();
            session.lease.setWaiting(false);
            context.fireChannelRead(message);
        }
    }
}
