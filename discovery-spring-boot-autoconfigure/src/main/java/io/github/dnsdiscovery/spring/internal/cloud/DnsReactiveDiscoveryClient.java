package io.github.dnsdiscovery.spring.internal.cloud;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.discovery.ReactiveDiscoveryClient;
import org.springframework.core.env.Environment;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * The reactive form of {@link DnsDiscoveryClient}. It lists the instances again for each subscription, and never
 * blocks.
 */
public final class DnsReactiveDiscoveryClient implements ReactiveDiscoveryClient {

    private final DnsDiscoveryClient delegate;

    DnsReactiveDiscoveryClient(DiscoveredServices services, LoadBalancerCacheEvictor evictor, Environment environment) {
        this.delegate = new DnsDiscoveryClient(services, evictor, environment);
    }

    @Override
    public String description() {
        return delegate.description();
    }

    @Override
    public Flux<ServiceInstance> getInstances(String serviceId) {
        return Mono.fromFuture(() -> delegate.instancesOf(serviceId), true).flatMapIterable(all -> all);
    }

    @Override
    public Flux<String> getServices() {
        return Flux.fromIterable(delegate.getServices());
    }
}
