package io.github.dnsdiscovery.spring.internal.actuator;

import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.spring.internal.runtime.ManagedServices;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;
import org.springframework.boot.actuate.info.Info;
import org.springframework.boot.actuate.info.InfoContributor;

/** Adds the scheme and the number of endpoints of each service to the {@code info} endpoint. */
public final class DiscoveryInfoContributor implements InfoContributor {

    private final ManagedServices registry;

    public DiscoveryInfoContributor(ManagedServices registry) {
        this.registry = registry;
    }

    @Override
    public void contribute(Info.Builder builder) {
        Map<String, Object> services = new LinkedHashMap<>();
        for (ManagedService service : registry.services()) {
            services.put(
                    service.name(),
                    new TreeMap<>(Map.of(
                            "scheme",
                            service.service().scheme(),
                            "endpoints",
                            service.service().endpoints().size())));
        }
        builder.withDetail("discovery", Map.of("services", services));
    }
}
