package io.github.dnsdiscovery.spring.internal.cloud;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.http.call.ServiceMatcher;
import io.github.dnsdiscovery.spring.internal.routing.OtherProtocols;
import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.discovery.DiscoveryClient;
import org.springframework.core.env.Environment;

/** Lists a service's selectable endpoints, since the load balancer knows no priorities or ejection. It waits only while no address is known. */
public final class DnsDiscoveryClient implements DiscoveryClient {
    private final DiscoveredServices services;
    private final LoadBalancerCacheEvictor caches;

    private final Environment environment;

    DnsDiscoveryClient(DiscoveredServices services, LoadBalancerCacheEvictor caches, Environment environment) {
        this.environment = environment;
        this.services = services;
        this.caches = caches;
    }

    private @Nullable DiscoveredService serviceOf(String serviceId) {
        return ServiceHosts.nameIn(serviceId) != null
                ? ServiceHosts.named(serviceId, services)
                : ServiceMatcher.ofLoadBalancedName(serviceId, services);
    }

    @Override
    public String description() {
        return "DNS Discovery";
    }

    @Override
    public List<ServiceInstance> getInstances(String serviceId) {
        return instancesOf(serviceId).join();
    }

    CompletableFuture<List<ServiceInstance>> instancesOf(String serviceId) {
        DiscoveredService service = serviceOf(serviceId);
        if (service == null || ServiceMatcher.isMock(service)) {
            return CompletableFuture.completedFuture(List.of());
        }
        return service.router().routes().thenApply(routes -> {
            Map<DiscoveredEndpoint, List<Route>> byEndpoint =
                    routes.stream().collect(Collectors.groupingBy(Route::endpoint));
            List<DiscoveredEndpoint> endpoints = caches.list(serviceId, service);
            if (!byEndpoint.keySet().containsAll(endpoints)) {
                // The endpoints have just changed, and the router's listener evicts this list when their routes follow.
                endpoints = bestEndpointsOf(routes);
            }
            return endpoints.stream()
                    .<ServiceInstance>map(endpoint ->
                            new DiscoveredInstance(serviceId, service, oneOf(requireNonNull(byEndpoint.get(endpoint)))))
                    .toList();
        });
    }

    /** The selected routes lead the list. If DNS has replaced them all since it was made, its first route still serves. */
    private static List<DiscoveredEndpoint> bestEndpointsOf(List<Route> routes) {
        long selected = routes.stream()
                .filter(listed -> ClientRoute.of(listed).isSelected())
                .count();
        return routes.stream()
                .limit(Math.max(1, selected))
                .map(Route::endpoint)
                .distinct()
                .toList();
    }

    /** An instance has one address, until the balancer asks again. */
    private static Route oneOf(List<Route> routes) {
        long selected = routes.stream()
                .filter(listed -> ClientRoute.of(listed).isSelected())
                .count();
        return routes.get(ThreadLocalRandom.current().nextInt((int) Math.max(1, selected)));
    }

    @Override
    public List<String> getServices() {
        OtherProtocols others = new OtherProtocols(environment);
        return services.all().entrySet().stream()
                .filter(service -> ServiceMatcher.maySpeakHttp(service.getValue())
                        && !others.include(service.getKey(), service.getValue()))
                .map(Map.Entry::getKey)
                .toList();
    }
}
