package io.github.dnsdiscovery.spring.internal.cloud;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.http.call.ServiceMatcher;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Collectors;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.discovery.DiscoveryClient;
import org.springframework.core.env.Environment;

/**
 * Lists the instances of discovered services for Spring Cloud. It lists only the selectable endpoints, because the load
 * balancer knows nothing of priorities or ejection. A call blocks only while the service has no address yet.
 */
public final class DnsDiscoveryClient implements DiscoveryClient {

    private final DiscoveredServices services;
    private final LoadBalancerCacheEvictor evictor;
    private final Environment environment;

    DnsDiscoveryClient(DiscoveredServices services, LoadBalancerCacheEvictor evictor, Environment environment) {
        this.services = services;
        this.evictor = evictor;
        this.environment = environment;
    }

    @Override
    public String description() {
        return "DNS Discovery";
    }

    @Override
    public List<String> getServices() {
        return ServiceMatcher.httpServiceNames(services, environment);
    }

    @Override
    public List<ServiceInstance> getInstances(String serviceId) {
        return instancesOf(serviceId).join();
    }

    CompletableFuture<List<ServiceInstance>> instancesOf(String serviceId) {
        DiscoveredService service = ServiceMatcher.ofServiceId(serviceId, services);
        if (service == null) {
            return CompletableFuture.completedFuture(List.of());
        }
        return service.router()
                .routes()
                .thenApply(routes -> instancesOf(
                        serviceId, service, routes.stream().map(ClientRoute::of).toList()));
    }

    private List<ServiceInstance> instancesOf(String serviceId, DiscoveredService service, List<ClientRoute> routes) {
        Map<DiscoveredEndpoint, List<ClientRoute>> routesByEndpoint =
                routes.stream().collect(Collectors.groupingBy(ClientRoute::endpoint));
        List<DiscoveredEndpoint> endpoints = evictor.listAndTrack(serviceId, service);
        if (!routesByEndpoint.keySet().containsAll(endpoints)) {
            // The endpoints have just changed and have no routes yet. The old routes serve until the router's listener
            // evicts this list.
            endpoints = selectedOrFirst(routes).stream()
                    .map(ClientRoute::endpoint)
                    .distinct()
                    .toList();
        }
        return endpoints.stream()
                .<ServiceInstance>map(endpoint -> new DiscoveredInstance(
                        serviceId, service, pickOne(requireNonNull(routesByEndpoint.get(endpoint)))))
                .toList();
    }

    /**
     * Picks one of an endpoint's addresses. The instance keeps it until the load balancer lists the instances again.
     */
    private static ClientRoute pickOne(List<ClientRoute> routes) {
        List<ClientRoute> candidates = selectedOrFirst(routes);
        return candidates.get(ThreadLocalRandom.current().nextInt(candidates.size()));
    }

    /** If DNS has replaced all selected routes since the list was made, the first route is still better than none. */
    private static List<ClientRoute> selectedOrFirst(List<ClientRoute> routes) {
        List<ClientRoute> selected =
                routes.stream().filter(ClientRoute::isSelected).toList();
        return selected.isEmpty() ? routes.stream().limit(1).toList() : selected;
    }
}
