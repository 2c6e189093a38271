package io.github.dnsdiscovery.spring.internal.actuator;

import io.github.dnsdiscovery.ServiceStatus;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.spring.internal.runtime.ManagedServices;
import java.util.LinkedHashMap;
import java.util.Map;

/** Down only when a required service has no endpoint: a DNS outage must not take a whole fleet out of rotation. */
public record HealthReport(String status, Map<String, Object> details) {

    public static HealthReport of(ManagedServices registry) {
        boolean up = true;
        Map<String, Object> details = new LinkedHashMap<>();
        for (ManagedService service : registry.services()) {
            ServiceStatus status = service.service().status();
            up &= registry.isOptional(service) || !status.endpoints().isEmpty();
            Map<String, Object> detail = new LinkedHashMap<>();
            detail.put("state", status.state().name());
            detail.put("endpoints", status.endpoints().size());
            status.lastError().ifPresent(error -> detail.put("lastError", error));
            details.put(service.name(), detail);
        }
        return new HealthReport(up ? "UP" : "DOWN", details);
    }
}
