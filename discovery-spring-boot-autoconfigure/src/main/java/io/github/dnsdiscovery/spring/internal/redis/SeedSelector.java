package io.github.dnsdiscovery.spring.internal.redis;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.Dialer;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Chooses the Sentinel or cluster seed for a connection. At start-up, {@code NAME.discovered} is replaced by several nodes
 * that differ only in their port. That port is an index here, so that each of those nodes reaches another server.
 *
 * <p>Each future fails if the service has no selected address.
 */
final class SeedSelector {

    static final int FIRST_SEED_PORT = 1;

    private SeedSelector() {}

    static CompletableFuture<ClientRoute> selectSentinel(ClientRouter router, int port) {
        return router.routes().thenApply(routes -> selectByIndex(routes, port, any -> true));
    }

    /**
     * The nodes of the current topology get the first indexes, so that the client stays on its cluster while DNS lists any
     * node of it. The dialer decides which priority may be used, and its own choice wins if that priority is another.
     */
    static CompletableFuture<ClientRoute> selectSeed(
            ClientRouter router, int port, @Nullable ClusterTopology topology) {
        return firstRouteOf(router.failoverDialer()).thenCombine(router.routes(), (dialersChoice, routes) -> {
            ClientRoute seed = selectByIndex(
                    routes, port - FIRST_SEED_PORT, route -> topology != null && topology.contains(route));
            return seed.endpoint().priority() == dialersChoice.endpoint().priority() ? seed : dialersChoice;
        });
    }

    /** Returns the route that the dialer would try first, without connecting. */
    static CompletableFuture<ClientRoute> firstRouteOf(Dialer dialer) {
        return dialer.connectAsync(Duration.ZERO, (route, timeout) -> completedFuture(ClientRoute.of(route)));
    }

    private static ClientRoute selectByIndex(List<Route> routes, int index, Predicate<Route> isPreferred) {
        List<ClientRoute> selected = routes.stream()
                .map(ClientRoute::of)
                .filter(ClientRoute::isSelected)
                .sorted(Comparator.comparing((ClientRoute route) -> !isPreferred.test(route))
                        .thenComparing(route -> route.address().toString()))
                .toList();
        if (selected.isEmpty()) {
            throw new IllegalStateException("The service has no selected address");
        }
        return selected.get(index % selected.size()).newCall();
    }
}
