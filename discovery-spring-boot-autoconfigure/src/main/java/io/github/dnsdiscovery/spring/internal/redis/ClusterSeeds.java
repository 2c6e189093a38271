package io.github.dnsdiscovery.spring.internal.redis;

import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.List;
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
