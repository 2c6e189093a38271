package io.github.dnsdiscovery.spring.internal.runtime;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.internal.starter.SafeText;
import io.github.dnsdiscovery.spring.internal.routing.ServiceLookup;
import java.util.Collections;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/** The {@link io.github.dnsdiscovery.spring.DiscoveredServices} bean of one application context. */
final class ServiceRegistry implements ServiceLookup {
    private final ManagedServices managed;
    private final Map<String, DiscoveredService> byName;

    ServiceRegistry(ManagedServices managed) {
        Map<String, DiscoveredService> services = new TreeMap<>();
        managed.services().forEach(service -> services.put(service.name(), service.service()));
        this.managed = managed;
        this.byName = Collections.unmodifiableMap(services);
    }

    @Override
    public DiscoveredService get(String name) {
        ManagedService service = managed.find(name);
        if (service == null) {
            throw new DiscoveryException(SafeText.printable("The service " + name + " is not declared: use one of "
                    + String.join(", ", byName.keySet()) + ", or set discovery.services." + name + ".uri."));
        }
        return service.service();
    }

    @Override
    public Map<String, DiscoveredService> all() {
        return byName;
    }

    @Override
    public Set<String> changedProperties(EndpointChange change) {
        ManagedService service = managed.find(change.service());
        return service == null ? Set.of() : PropertyValues.changedKeys(change, service);
    }

    @Override
    public Optional<DiscoveredService> forHost(String host) {
        return Optional.ofNullable(managed.find(host))
                .filter(service -> service.name().equalsIgnoreCase(host)
                        || managed.fromVariables(host).isPresent())
                .map(ManagedService::service);
    }
}
