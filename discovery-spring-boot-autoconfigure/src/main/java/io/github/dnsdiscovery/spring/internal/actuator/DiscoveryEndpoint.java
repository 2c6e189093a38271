package io.github.dnsdiscovery.spring.internal.actuator;

import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.spring.internal.runtime.ManagedServices;
import io.github.dnsdiscovery.spring.internal.runtime.OutdatedProperties;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.annotation.Endpoint;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.annotation.Selector;
import org.springframework.boot.actuate.endpoint.annotation.WriteOperation;

/** The actuator endpoint that describes the services, and looks one up again on request. */
@Endpoint(id = "discovery")
public class DiscoveryEndpoint {

    private final ManagedServices registry;
    private final ServiceReport report;

    public DiscoveryEndpoint(ManagedServices registry, OutdatedProperties outdated) {
        this.report = new ServiceReport(registry, outdated);
        this.registry = registry;
    }

    @ReadOperation
    public Map<String, Object> services() {
        Map<String, Object> services = new LinkedHashMap<>();
        registry.services().forEach(service -> services.put(service.name(), report.summaryOf(service)));
        return Map.of("services", services);
    }

    @ReadOperation
    public @Nullable Map<String, Object> service(@Selector String name) {
        ManagedService service = registry.find(name);
        return service == null ? null : report.detailsOf(service);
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
