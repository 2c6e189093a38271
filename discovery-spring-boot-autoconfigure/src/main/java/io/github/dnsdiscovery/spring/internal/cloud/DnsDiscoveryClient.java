package io.github.dnsdiscovery.spring.internal.cloud;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.springframework.cloud.client.DefaultServiceInstance;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.discovery.DiscoveryClient;

/** Lists a service's endpoints of the best priority, since the load balancer knows no priorities. It never blocks. */
public final class DnsDiscoveryClient implements DiscoveryClient {

    static final String WEIGHT = "weight";

    private final DiscoveredServices services;

    public DnsDiscoveryClient(DiscoveredServices services) {
        this.services = services;
    }

    @Override
    public String description() {
        return "DNS Discovery";
    }

    @Override
    public List<ServiceInstance> getInstances(String serviceId) {
        // By the exact name, which is the key that is evicted from the balancer's cache.
        DiscoveredService service = services.all().get(serviceId);
        List<DiscoveredEndpoint> endpoints = service == null ? List.of() : service.endpoints();
        return endpoints.stream()
                .takeWhile(endpoint -> endpoint.priority() == endpoints.get(0).priority())
                .map(endpoint -> instance(serviceId, endpoint))
                .toList();
    }

    @Override
    public List<String> getServices() {
        return List.copyOf(services.all().keySet());
    }

    private static ServiceInstance instance(String serviceId, DiscoveredEndpoint endpoint) {
        Map<String, String> metadata = new HashMap<>(endpoint.attributes());
        metadata.put(WEIGHT, String.valueOf(endpoint.weight()));
        boolean secure = List.of("https", "wss").contains(endpoint.uri().getScheme());
        String host = endpoint.host().indexOf(':') < 0 ? endpoint.host() : "[" + endpoint.host() + "]";
        return new DefaultServiceInstance(endpoint.hostAndPort(), serviceId, host, endpoint.port(), secure, metadata);
    }
}
