package io.github.dnsdiscovery.spring.internal.redis;

import io.github.dnsdiscovery.internal.spi.ClientRoute;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * The server that one channel connects to.
 *
 * @param route the route that the channel takes its lease on and reports to, or null if the service does not list the server
 * @param connectTimeout replaces the channel's own connect timeout, unless it is null
 * @param affinity is non-null only for a connection of a standalone factory to one of the service's own addresses
 * @param announcedHost the host name that the address was resolved from, if another server announced that name
 */
record RedisTarget(
        SocketAddress address,
        @Nullable ClientRoute route,
        Kind kind,
        @Nullable Duration connectTimeout,
        @Nullable MasterAffinity affinity,
        @Nullable AnnouncedHost announcedHost) {

    /** How the address relates to the route. */
    enum Kind {
        /** The address is the route's own, or there is no route, as for a master that the Sentinels have named. */
        DIRECT,
        /** The application's resolver has mapped the route's endpoint to this address, as it may behind NAT. */
        MAPPED,
        /** The address is that of a replica of the route's server, and the channel drains when that route does. */
        REPLICA,
        /** A cluster has announced the address. It has a route if it is also a seed, but does not drain with that route. */
        CLUSTER_NODE
    }

    RedisTarget(SocketAddress address, @Nullable ClientRoute route, Kind kind) {
        this(address, route, kind, null, null, null);
    }

    RedisTarget withAffinity(MasterAffinity newAffinity, Duration newConnectTimeout) {
        return new RedisTarget(address, route, kind, newConnectTimeout, newAffinity, announcedHost);
    }

    /** Returns the server's host and port, for a message. */
    @Override
    public String toString() {
        if (route != null && kind == Kind.DIRECT) {
            return route.toString();
        }
        if (address instanceof InetSocketAddress inet) {
            return inet.getHostString() + ":" + inet.getPort();
        }
        return address.toString();
    }
}
