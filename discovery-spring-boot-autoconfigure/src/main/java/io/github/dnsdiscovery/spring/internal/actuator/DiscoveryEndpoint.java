package io.github.dnsdiscovery.spring.internal.actuator;

import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.spring.internal.runtime.ManagedServices;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.annotation.Endpoint;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.annotation.Selector;
import org.springframework.boot.actuate.endpoint.annotation.WriteOperation;

/** Shows the services, and rescans one on request. */
@Endpoint(id = "discovery")
public class DiscoveryEndpoint {

    private final ManagedServices registry;

    public DiscoveryEndpoint(ManagedServices registry) {
        this.registry = registry;
    }

    @ReadOperation
    public Map<String, Object> services() {
        Map<String, Object> services = new LinkedHashMap<>();
        registry.services().forEach(service -> services.put(service.name(), ServiceReport.of(service, registry)));
        return Map.of("services", services);
    }

    @ReadOperation
    public @Nullable Map<String, Object> service(@Selector String name) {
        ManagedService service = registry.find(name);
        return service == null ? null : ServiceReport.explaining(service, registry);
    }

    @WriteOperation
    public @Nullable Map<String, Object> rescan(@Selector String name) {
        ManagedService service = registry.find(name);
        if (service != null) {
            service.service().refresh().join();
        }
        return service(name);
    }
}
