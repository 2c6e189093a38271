package io.github.dnsdiscovery.spring.internal.cloud;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.springframework.context.event.EventListener;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;

/**
 * Evicts a service from the cache of Spring Cloud LoadBalancer whenever its instances change. The load balancer would
 * otherwise keep a removed or ejected instance for 35 seconds.
 */
final class LoadBalancerCacheEvictor {
    private record Listing(DiscoveredService service, List<DiscoveredEndpoint> endpoints) {}

    /**
     * The endpoints that were last listed, by the service id as the caller spelled it, which is also the cache's key.
     */
    private final Map<String, Listing> listings = new ConcurrentHashMap<>();

    private final Consumer<String> eviction;

    LoadBalancerCacheEvictor(Consumer<String> eviction) {
        this.eviction = eviction;
    }

    /** Returns an evictor that does nothing, for an application that has a discovery client and no load balancer. */
    static LoadBalancerCacheEvictor none() {
        return new LoadBalancerCacheEvictor(serviceId -> {});
    }

    void evict(String serviceId) {
        eviction.accept(serviceId);
    }

    /** Returns the service's selectable endpoints, and from then on evicts that service id whenever they change. */
    List<DiscoveredEndpoint> listAndTrack(String serviceId, DiscoveredService service) {
        List<DiscoveredEndpoint> endpoints = service.selectable();
        if (listings.put(serviceId, new Listing(service, endpoints)) == null) {
            service.addSelectionListener(change -> evict(serviceId));
            ClientRouter.of(service).addListener(() -> evict(serviceId));
        }
        return endpoints;
    }

    /**
     * The listeners above may run after the application's own event listeners. This method runs before those, so that
     * they see the new instances.
     */
    @EventListener(EndpointChange.class)
    @Order(Ordered.HIGHEST_PRECEDENCE)
    public void evictOutdated() {
        listings.forEach((serviceId, listing) -> {
            if (!listing.endpoints().equals(listing.service().selectable())) {
                evict(serviceId);
            }
        });
    }
}
