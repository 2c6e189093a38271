package io.github.dnsdiscovery.spring.internal.routing;

import io.github.dnsdiscovery.DiscoveredService;
import java.util.Collections;
import java.util.Set;
import java.util.WeakHashMap;

/** Records the services that a database, cache, broker or gRPC client uses, even if no property refers to them. */
public final class NonHttpServices {
    private static final Set<DiscoveredService> CLAIMED =
            Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

    private NonHttpServices() {}

    /**
     * Records that such a client uses the service, which is then not listed as an HTTP service. It also creates the
     * service's router, so that the addresses are resolved before the first connection needs them.
     */
    public static void claim(DiscoveredService service) {
        CLAIMED.add(service);
        var unused = service.router();
    }

    public static boolean isClaimed(DiscoveredService service) {
        return CLAIMED.contains(service);
    }
}
