package io.github.dnsdiscovery.spring.internal.cloud;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.discovery.ReactiveDiscoveryClient;
import org.springframework.core.env.Environment;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The same instances for reactive clients, read anew on each subscription. */
public final class DnsReactiveDiscoveryClient implements ReactiveDiscoveryClient {

    private final DnsDiscoveryClient instances;

    DnsReactiveDiscoveryClient(DiscoveredServices services, LoadBalancerCacheEvictor caches, Environment environment) {
        this.instances = new DnsDiscoveryClient(services, caches, environment);
    }

    @Override
    public String description() {
        return instances.description();
    }

    @Override
    public Flux<ServiceInstance> getInstances(String serviceId) {
        return Mono.fromFuture(() -> instances.instancesOf(serviceId), true).flatMapIterable(all -> all);
    }

    @Override
    public Flux<String> getServices() {
        return Flux.fromIterable(instances.getServices());
    }
}
