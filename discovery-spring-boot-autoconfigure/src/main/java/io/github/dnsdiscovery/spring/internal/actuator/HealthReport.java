package io.github.dnsdiscovery.spring.internal.actuator;

import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.ServiceStatus;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.spring.internal.runtime.ManagedServices;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The status and details of the health indicator. The status is down only if a required service lists no endpoint. A DNS
 * outage or a dead backend affects every instance of an application, and must not take them all out of rotation.
 */
public record HealthReport(String status, Map<String, Object> details) {

    public static HealthReport of(ManagedServices registry) {
        String health = "UP";
        Map<String, Object> details = new LinkedHashMap<>();
        for (ManagedService service : registry.services()) {
            ServiceStatus status = service.service().status();
            if (status.endpoints().isEmpty() && !registry.isOptional(service)) {
                health = "DOWN";
            }
            details.put(service.name(), detailsOf(service, status));
        }
        return new HealthReport(health, details);
    }

    private static Map<String, Object> detailsOf(ManagedService service, ServiceStatus status) {
        Map<String, Object> details = new LinkedHashMap<>();
        details.put("state", status.state().name());
        details.put("endpoints", status.endpoints().size());
        if (ClientTracking.detectsFailures(service)) {
            details.put("available", service.diagnostics().availableEndpoints());
        }
        boolean dnsEnabled = service.spec().dns().map(DnsSettings::enabled).orElse(true);
        if (dnsEnabled || status.state() != ServiceState.FALLBACK) {
            status.lastError().ifPresent(error -> details.put("lastError", error));
        }
        return details;
    }
}
