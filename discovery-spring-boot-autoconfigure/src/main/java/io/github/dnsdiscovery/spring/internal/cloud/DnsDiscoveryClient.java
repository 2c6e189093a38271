package io.github.dnsdiscovery.spring.internal.cloud;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.discovery.DiscoveryClient;

/** Lists a service's selectable endpoints, since the load balancer knows no priorities or ejection. It never blocks. */
public final class DnsDiscoveryClient implements DiscoveryClient {
    private final DiscoveredServices services;
    private final BalancerCaches caches;

    DnsDiscoveryClient(DiscoveredServices services, BalancerCaches caches) {
        this.services = services;
        this.caches = caches;
    }

    private @Nullable DiscoveredService serviceOf(String serviceId) {
        return ServiceHosts.nameIn(serviceId) != null
                ? ServiceHosts.named(serviceId, services)
                : ServiceHosts.ofBareName(serviceId, services);
    }

    @Override
    public String description() {
        return "DNS Discovery";
    }

    @Override
    public List<ServiceInstance> getInstances(String serviceId) {
        DiscoveredService service = serviceOf(serviceId);
        return service == null
                ? List.of()
                : caches.list(serviceId, service).stream()
                        .<ServiceInstance>map(endpoint -> new DiscoveredInstance(serviceId, service, endpoint))
                        .toList();
    }

    @Override
    public List<String> getServices() {
        return services.all().entrySet().stream()
                .filter(service -> ServiceHosts.speaksHttp(service.getValue()))
                .map(Map.Entry::getKey)
                .toList();
    }
}
