package io.github.dnsdiscovery.spring.internal.actuator;

import io.github.dnsdiscovery.internal.starter.ManagedService;

/**
 * Says which figures are measured for a service. A figure that nothing measures is left out of the meters, health and the
 * endpoint, because a 0 would read as "no backend has failed".
 */
final class ClientTracking {

    private ClientTracking() {}

    /** Returns whether a client connects through the service. The MongoDB driver makes and monitors its own connections. */
    static boolean countsConnections(ManagedService service) {
        return service.isInUse() && !service.service().scheme().equals("mongodb+srv");
    }

    /** Returns whether a client or a health check would notice that an endpoint has failed. */
    static boolean detectsFailures(ManagedService service) {
        return countsConnections(service) || service.spec().checkInterval().isPresent();
    }
}
