package io.github.dnsdiscovery.spring.internal.r2dbc;

import io.github.dnsdiscovery.spring.internal.netty.LeaseHandler;
import io.netty.channel.Channel;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.socket.SocketChannel;
import io.r2dbc.spi.ConnectionFactoryOptions;
import io.r2dbc.spi.Option;
import reactor.netty.resources.LoopResources;
import reactor.netty.tcp.TcpResources;

/**
 * Wraps the event loops that a driver would use anyway, and adds our handlers to each channel that it gets from them.
 * The drivers have no other hook to their sockets. Reactor Netty never forgets a distinct {@link LoopResources}, so this is
 * a value that refers to no connection.
 *
 * @param setsPostgresSni whether the channels are those of a factory from {@link PostgresSni}
 */
record RoutingLoopResources(LoopResources loops, boolean setsPostgresSni) implements LoopResources {

    private static final Option<LoopResources> OPTION = Option.valueOf("loopResources");

    static void install(
            ConnectionFactoryOptions given, ConnectionFactoryOptions.Builder routed, boolean setsPostgresSni) {
        LoopResources loops = given.getValue(OPTION) instanceof LoopResources own ? own : TcpResources.get();
        routed.option(OPTION, new RoutingLoopResources(loops, setsPostgresSni));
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
        if (channel instanceof SocketChannel) {
            LeaseHandler leaseHandler = LeaseHandler.forSequentialRequests(channel);
            channel.pipeline().addLast(leaseHandler, new RouteConnectHandler(leaseHandler, setsPostgresSni));
        }
        return channel;
    }
}
