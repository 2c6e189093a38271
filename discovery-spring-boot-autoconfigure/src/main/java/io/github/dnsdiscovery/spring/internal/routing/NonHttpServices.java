package io.github.dnsdiscovery.spring.internal.routing;

import io.github.dnsdiscovery.DiscoveredService;
import java.util.Collections;
import java.util.Set;
import java.util.WeakHashMap;

/** The services that a JDBC, Redis or gRPC client uses, wherever that client got its settings. */
public final class NonHttpServices {
    private static final Set<DiscoveredService> CLAIMED =
            Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

    private NonHttpServices() {}

    /** Its addresses are kept from now on, and it is not listed as an HTTP service. */
    public static void claim(DiscoveredService service) {
        CLAIMED.add(service);
        var unused = service.router();
    }

    public static boolean isClaimed(DiscoveredService service) {
        return CLAIMED.contains(service);
    }
}
