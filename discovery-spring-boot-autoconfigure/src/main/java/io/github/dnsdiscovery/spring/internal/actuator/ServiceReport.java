package io.github.dnsdiscovery.spring.internal.actuator;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.Rejection;
import io.github.dnsdiscovery.ServiceStatus;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.internal.starter.SafeText;
import io.github.dnsdiscovery.spring.internal.runtime.ManagedServices;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;

/** A service as the actuator shows it: plain maps, which every JSON library writes alike, and no secrets. */
final class ServiceReport {

    private ServiceReport() {}

    static Map<String, Object> of(ManagedService service, ManagedServices registry) {
        ServiceStatus status = service.service().status();
        Map<String, Object> report = new LinkedHashMap<>();
        report.put("uri", SafeText.masked(service.spec().uri()));
        report.put("optional", registry.isOptional(service));
        report.put("state", status.state().name());
        report.put(
                "endpoints", status.endpoints().stream().map(ServiceReport::of).toList());
        report.put(
                "ejected",
                service.ejected().entrySet().stream()
                        .map(ejection ->
                                new TreeMap<>(Map.of("endpoint", ejection.getKey(), "reason", ejection.getValue())))
                        .toList());
        report.put("rejected", status.rejected().stream().map(ServiceReport::of).toList());
        status.lastSuccess().ifPresent(time -> report.put("lastSuccess", time.toString()));
        status.nextRefresh().ifPresent(time -> report.put("nextRefresh", time.toString()));
        service.noRefreshReason()
                .filter(reason -> status.nextRefresh().isEmpty())
                .ifPresent(reason -> report.put("noRefreshReason", reason));
        status.lastError().ifPresent(error -> report.put("lastError", error));
        return report;
    }

    private static Map<String, Object> of(DiscoveredEndpoint endpoint) {
        Map<String, Object> report = new LinkedHashMap<>();
        report.put("host", endpoint.host());
        report.put("port", endpoint.port());
        report.put("uri", SafeText.masked(endpoint.uri().toString()));
        report.put("priority", endpoint.priority());
        report.put("weight", endpoint.weight());
        report.put("attributes", endpoint.attributes());
        return report;
    }

    private static Map<String, String> of(Rejection rejection) {
        Map<String, String> report = new LinkedHashMap<>();
        report.put("record", rejection.record());
        report.put("reason", rejection.reason());
        return report;
    }
}
