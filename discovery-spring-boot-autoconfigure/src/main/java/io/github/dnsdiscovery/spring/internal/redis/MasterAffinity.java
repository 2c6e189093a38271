package io.github.dnsdiscovery.spring.internal.redis;

import io.github.dnsdiscovery.Dialer;
import io.github.dnsdiscovery.DiscoveredService;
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

/**
 * Keeps a standalone factory's connections to a service on one address, and on a master if the factory began on one. A
 * server gives its role in its reply to {@code HELLO}. Any thread may call these methods.
 */
final class MasterAffinity {

    private final String serviceName;
    private final ClientRouter router;
    private final Dialer dialer;

    /** The addresses that were rejected as replicas. They are skipped until all other addresses have been tried. */
    private final Set<InetSocketAddress> knownReplicas = ConcurrentHashMap.newKeySet();

    private volatile boolean hasPublished;

    /** The address of the factory's newest connection. The object's lock guards this field and the next. */
    private @Nullable InetSocketAddress lastAddress;

    private boolean requiresMaster;

    MasterAffinity(DiscoveredService service) {
        this.serviceName = service.name();
        this.router = ClientRouter.of(service);
        this.dialer = router.stickyDialer();
    }

    String serviceName() {
        return serviceName;
    }

    Dialer dialer() {
        return dialer;
    }

    /**
     * Returns whether a connection may use the server that has just completed its handshake. A replica is rejected if the
     * factory was on a master that it may still return to. If DNS has removed or demoted that master, any role is accepted,
     * as it would be on a plain host name.
     *
     * @param role the role in the reply to {@code HELLO}, or null under RESP2
     */
    synchronized boolean accept(ClientRoute route, @Nullable Object role) {
        if (lastAddress == null || !mayReturnTo(lastAddress, route)) {
            requiresMaster = "master".equals(role);
        } else if (requiresMaster && "replica".equals(role) && !route.address().equals(lastAddress)) {
            knownReplicas.add(route.address());
            return false;
        }
        lastAddress = route.address();
        if (route.isSelected() || !"master".equals(role)) {
            // The replicas are remembered only while an unselected master is used instead of them, since roles can
            // change.
            knownReplicas.clear();
        }
        return true;
    }

    /** Returns whether DNS still lists the earlier address at a priority that the factory may use instead of the route's. */
    private boolean mayReturnTo(InetSocketAddress earlier, Route route) {
        return router.routeOf(earlier)
                .filter(listed ->
                        listed.endpoint().priority() <= route.endpoint().priority()
                                || router.unusedStandbys().isEmpty())
                .isPresent();
    }

    boolean isKnownReplica(Route route) {
        return knownReplicas.contains(route.address());
    }

    boolean hasKnownReplicas() {
        return !knownReplicas.isEmpty();
    }

    /** Lets the known replicas be tried again, and returns whether there were any. */
    boolean forgetReplicas() {
        return knownReplicas.removeIf(any -> true);
    }

    void onPublish() {
        hasPublished = true;
    }

    /** Returns whether the factory has published a message. What it publishes on a replica reaches no other server. */
    boolean hasPublished() {
        return hasPublished;
    }

    /** Returns whether the factory's newest connection went to this route's address. */
    synchronized boolean isLastUsed(Route route) {
        return route.address().equals(lastAddress);
    }

    /** Returns false if DNS has withdrawn the service, so that it lists no address. */
    boolean hasAddresses() {
        CompletableFuture<List<Route>> routes = router.routes();
        return !routes.isDone() || !routes.join().isEmpty();
    }

    /** Adds to a connect failure why the service's standby was not tried, if it has one. */
    Throwable withStandbyExplanation(Throwable failure) {
        return router.unusedStandbys()
                .map(reason -> new ConnectException(failure.getMessage() + ". " + reason).initCause(failure))
                .orElse(failure);
    }
}
