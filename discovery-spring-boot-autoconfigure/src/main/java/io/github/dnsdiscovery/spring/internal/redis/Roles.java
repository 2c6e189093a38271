package io.github.dnsdiscovery.spring.internal.redis;

import io.github.dnsdiscovery.Dialer;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Keeps one factory's connections to a service on one address, and on a master if that is where they began. A standby says its role in its handshake. */
final class Roles {

    private final ClientRouter router;
    final Dialer dialer;

    /** The standbys that said they are replicas, until all addresses have had their turn. */
    final Set<InetSocketAddress> replicas = ConcurrentHashMap.newKeySet();

    /** Whether the factory has published a message. What it publishes on a replica reaches no other server. */
    volatile boolean hasPublished;

    private @Nullable InetSocketAddress last;
    private boolean onMaster;

    Roles(ClientRouter router) {
        this.router = router;
        this.dialer = router.stickyDialer();
    }

    /** Where DNS has removed or demoted the last server, it has also chosen the role. */
    synchronized boolean admits(Route route, @Nullable Object role) {
        boolean sameService = last != null && mayReturnTo(last, route);
        if (sameService
                && onMaster
                && "replica".equals(role)
                && !route.address().equals(last)) {
            replicas.add(route.address());
            return false;
        }
        onMaster = sameService ? onMaster : "master".equals(role);
        last = route.address();
        if (ClientRoute.of(route).isSelected() || !"master".equals(role)) {
            // What they said may be out of date.
            replicas.clear();
        }
        return true;
    }

    /** Whether the factory could use the earlier address in place of this route's. By default it cannot go to a later priority. */
    private boolean mayReturnTo(InetSocketAddress earlier, Route route) {
        return router.routeOf(earlier)
                .filter(listed ->
                        listed.endpoint().priority() <= route.endpoint().priority()
                                || router.unusedStandbys().isEmpty())
                .isPresent();
    }

    /** Whether the factory's newest connection went to this route's address. */
    synchronized boolean isLastUsed(Route route) {
        return route.address().equals(last);
    }

    /** Whether the service lists any address, which it does not once it is withdrawn. */
    boolean hasAddresses() {
        CompletableFuture<List<Route>> routes = router.routes();
        return !routes.isDone() || !routes.join().isEmpty();
    }

    /** Returns the failure of a connect as the caller is to see it: with the reason why a standby was not tried, if there is one. */
    Throwable explained(Throwable failure) {
        return router.unusedStandbys()
                .map(reason -> new ConnectException(failure.getMessage() + ". " + reason).initCause(failure))
                .orElse(failure);
    }
}
