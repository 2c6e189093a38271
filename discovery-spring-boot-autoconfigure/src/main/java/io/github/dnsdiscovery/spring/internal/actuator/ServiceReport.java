package io.github.dnsdiscovery.spring.internal.actuator;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.Rejection;
import io.github.dnsdiscovery.ServiceStatus;
import io.github.dnsdiscovery.internal.spi.ServiceDiagnostics;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.internal.starter.SafeText;
import io.github.dnsdiscovery.spring.internal.runtime.ManagedServices;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** A service as the actuator shows it: plain maps, which every JSON library writes alike, and no secrets. */
final class ServiceReport {

    private ServiceReport() {}

    static Map<String, Object> of(ManagedService service, ManagedServices registry) {
        ServiceStatus status = service.service().status();
        Map<String, Object> report = new LinkedHashMap<>();
        report.put("uri", SafeText.masked(service.spec().uri()));
        report.put("optional", registry.isOptional(service));
        report.put("state", status.state().name());
        ServiceDiagnostics diagnostics = service.diagnostics();
        report.put(
                "endpoints",
                status.endpoints().stream()
                        .map(endpoint -> of(endpoint, diagnostics.connections().get(endpoint.hostAndPort())))
                        .toList());
        report.put(
                "ejected",
                diagnostics.ejectedEndpoints().entrySet().stream()
                        .map(ejection ->
                                new TreeMap<>(Map.of("endpoint", ejection.getKey(), "reason", ejection.getValue())))
                        .toList());
        report.put("rejected", status.rejected().stream().map(ServiceReport::of).toList());
        status.lastSuccess().ifPresent(time -> report.put("lastSuccess", time.toString()));
        status.nextRefresh().ifPresent(time -> report.put("nextRefresh", time.toString()));
        diagnostics
                .noRefreshReason()
                .filter(reason -> status.nextRefresh().isEmpty())
                .ifPresent(reason -> report.put("noRefreshReason", reason));
        status.lastError().ifPresent(error -> report.put("lastError", error));
        return report;
    }

    /** For one service's own page, since it is long. */
    static Map<String, Object> explaining(ManagedService service, ManagedServices registry) {
        Map<String, Object> report = of(service, registry);
        report.put("queries", service.queries().stream().map(ServiceReport::of).toList());
        report.put(
                "history",
                service.diagnostics().history().stream()
                        .map(entry ->
                                new TreeMap<>(Map.of("time", entry.time().toString(), "event", entry.description())))
                        .toList());
        return report;
    }

    private static Map<String, Object> of(ManagedService.Query query) {
        Map<String, Object> report = new LinkedHashMap<>();
        report.put("question", query.question());
        report.put("server", query.server());
        report.put("transport", query.transport());
        report.put("outcome", query.outcome());
        report.put("millis", query.millis());
        report.put("records", query.records());
        return report;
    }

    private static Map<String, Object> of(DiscoveredEndpoint endpoint, @Nullable Map<String, Long> connections) {
        Map<String, Object> report = new LinkedHashMap<>();
        report.put("host", endpoint.host());
        report.put("port", endpoint.port());
        report.put("uri", SafeText.masked(endpoint.uri().toString()));
        report.put("priority", endpoint.priority());
        report.put("weight", endpoint.weight());
        report.put("attributes", endpoint.attributes());
        if (connections != null) {
            report.put(
                    "addresses",
                    connections.entrySet().stream()
                            .map(address -> new TreeMap<>(Map.<String, Object>of(
                                    "address", address.getKey(), "connections", address.getValue())))
                            .toList());
        }
        return report;
    }

    private static Map<String, String> of(Rejection rejection) {
        Map<String, String> report = new LinkedHashMap<>();
        report.put("record", rejection.record());
        report.put("reason", rejection.reason());
        return report;
    }
}
