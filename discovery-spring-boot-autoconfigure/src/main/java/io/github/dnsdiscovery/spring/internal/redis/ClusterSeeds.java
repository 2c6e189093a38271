package io.github.dnsdiscovery.spring.internal.redis;

import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The addresses that the services of one cluster factory list. Any thread may call these methods. */
record ClusterSeeds(List<ClientRouter> routers) {

    /** Returns the seeds that are known now, without waiting for DNS. */
    List<Route> routes() {
        return routers.stream()
                .flatMap(router -> router.routes().getNow(List.of()).stream())
                .toList();
    }

    /** Returns a route that begins a new call to this address, or null if the address is not a seed. */
    @Nullable
    ClientRoute routeOf(SocketAddress address) {
        if (!(address instanceof InetSocketAddress inet)) {
            return null;
        }
        return routers.stream()
                .flatMap(router -> router.routeOf(inet).stream())
                .findFirst()
                .map(route -> ClientRoute.of(route).newCall())
                .orElse(null);
    }

    /**
     * Returns whether a seed may lead the client to another cluster. A standby may not, because it may not hold the same data,
     * unless {@code failover-after} is set.
     */
    boolean maySwitchCluster(Route seed) {
        return routers.stream().allMatch(router -> router.unusedStandbys().isEmpty())
                || routers.stream().anyMatch(router -> mayWriteTo(router, seed.address()));
    }

    /** Returns whether the service lists the address at a priority that its dialer for writing clients would use. */
    private static boolean mayWriteTo(ClientRouter router, InetSocketAddress address) {
        Optional<Route> listed = router.routeOf(address);
        if (listed.isEmpty() || router.unusedStandbys().isEmpty()) {
            return listed.isPresent();
        }
        // The dialer has no route if the primary's record is unusable, and every listed address is then a standby.
        return SeedSelector.firstRouteOf(router.dialer())
                .thenApply(primary ->
                        listed.get().endpoint().priority() <= primary.endpoint().priority())
                .exceptionally(noPrimary -> false)
                .getNow(false);
    }

    void requestReResolution() {
        routers.forEach(ClientRouter::requestReResolution);
    }

    void addListener(Runnable listener) {
        routers.forEach(router -> router.addListener(listener));
    }

    void removeListener(Runnable listener) {
        routers.forEach(router -> router.removeListener(listener));
    }
}
