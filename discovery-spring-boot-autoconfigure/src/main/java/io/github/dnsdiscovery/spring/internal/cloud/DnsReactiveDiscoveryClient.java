package io.github.dnsdiscovery.spring.internal.cloud;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.discovery.ReactiveDiscoveryClient;
import reactor.core.publisher.Flux;

/** The same instances for reactive clients, read anew on each subscription. */
public final class DnsReactiveDiscoveryClient implements ReactiveDiscoveryClient {

    private final DnsDiscoveryClient instances;

    DnsReactiveDiscoveryClient(DiscoveredServices services, BalancerCaches caches) {
        this.instances = new DnsDiscoveryClient(services, caches);
    }

    @Override
    public String description() {
        return instances.description();
    }

    @Override
    public Flux<ServiceInstance> getInstances(String serviceId) {
        return Flux.defer(() -> Flux.fromIterable(instances.getInstances(serviceId)));
    }

    @Override
    public Flux<String> getServices() {
        return Flux.fromIterable(instances.getServices());
    }
}
