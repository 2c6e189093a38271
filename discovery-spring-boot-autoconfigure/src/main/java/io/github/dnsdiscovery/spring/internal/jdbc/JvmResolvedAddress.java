package io.github.dnsdiscovery.spring.internal.jdbc;

import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.Router;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The address that a driver reached by resolving a host name through the JVM, when that differs from its route's
 * address. The JVM caches a name for 30 seconds, so after DNS changes, a pool may refill on the old server. The
 * route's lease belongs to the new address and would never drain those connections.
 */
final class JvmResolvedAddress {
    private static final long CHECK_INTERVAL_NANOS = Duration.ofSeconds(1).toNanos();

    private final String host;
    private final InetSocketAddress connected;
    private final Router router;
    private final Function<String, @Nullable InetAddress> resolver;
    private volatile long nextCheckNanos = System.nanoTime();

    private JvmResolvedAddress(
            String host, InetSocketAddress connected, Router router, Function<String, @Nullable InetAddress> resolver) {
        this.host = host;
        this.connected = connected;
        this.router = router;
        this.resolver = resolver;
    }

    /**
     * Returns null if the driver's host resolves to the route's address or does not resolve. This blocks as the driver's
     * own lookup would.
     */
    static @Nullable JvmResolvedAddress ifDifferentFrom(
            Route route, String host, Router router, Function<String, @Nullable InetAddress> resolver) {
        if (route.address().isUnresolved()) {
            return null;
        }
        InetAddress resolved = resolver.apply(host);
        if (resolved == null || resolved.equals(route.address().getAddress())) {
            return null;
        }
        return new JvmResolvedAddress(
                host, new InetSocketAddress(resolved, route.address().getPort()), router, resolver);
    }

    /**
     * Returns whether the service does not list this address, and a new connection would reach one that it does list. The
     * check is made at most once a second, and the calls in between return false.
     */
    boolean isOutdated() {
        long nowNanos = System.nanoTime();
        if (nowNanos - nextCheckNanos < 0) {
            return false;
        }
        nextCheckNanos = nowNanos + CHECK_INTERVAL_NANOS;
        if (router.routeOf(connected).isPresent()) {
            return false;
        }
        InetAddress current = resolver.apply(host);
        return current != null
                && router.routeOf(new InetSocketAddress(current, connected.getPort()))
                        .isPresent();
    }
}
