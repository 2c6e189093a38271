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

/** Without this, the balancer would keep a removed or ejected instance for 35 seconds. */
final class LoadBalancerCacheEvictor {
    private record Listed(DiscoveredService service, List<DiscoveredEndpoint> endpoints) {}

    /** By the id as it was asked for, which is the cache's key. */
    private final Map<String, Listed> listed = new ConcurrentHashMap<>();

    final Consumer<String> evict;

    LoadBalancerCacheEvictor(Consumer<String> evict) {
        this.evict = evict;
    }

    /** For an application with a discovery client and no balancer. */
    static LoadBalancerCacheEvictor none() {
        return new LoadBalancerCacheEvictor(serviceId -> {});
    }

    List<DiscoveredEndpoint> list(String serviceId, DiscoveredService service) {
        List<DiscoveredEndpoint> endpoints = service.selectable();
        if (listed.put(serviceId, new Listed(service, endpoints)) == null) {
            service.addSelectionListener(change -> evict.accept(serviceId));
            ClientRouter.of(service).addListener(() -> evict.accept(serviceId));
        }
        return endpoints;
    }

    /** For a caller that cannot wait for the listener. First, so that the application's own see the new instances. */
    @EventListener(EndpointChange.class)
    @Order(Ordered.HIGHEST_PRECEDENCE)
    public void evictOutdated() {
        listed.forEach((serviceId, last) -> {
            if (!last.endpoints().equals(last.service().selectable())) {
                evict.accept(serviceId);
            }
        });
    }
}
