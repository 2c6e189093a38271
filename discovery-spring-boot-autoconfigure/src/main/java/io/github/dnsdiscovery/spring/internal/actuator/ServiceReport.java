package io.github.dnsdiscovery.spring.internal.actuator;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.ServiceStatus;
import io.github.dnsdiscovery.internal.spi.ServiceDiagnostics;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.internal.starter.SafeText;
import io.github.dnsdiscovery.spring.internal.runtime.ManagedServices;
import io.github.dnsdiscovery.spring.internal.runtime.OutdatedProperties;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Builds the endpoint's description of a service, with its secrets masked. It uses plain maps and lists, because Jackson 2
 * and Jackson 3 write those alike.
 */
final class ServiceReport {

    private final ManagedServices registry;
    private final OutdatedProperties outdated;

    ServiceReport(ManagedServices registry, OutdatedProperties outdated) {
        this.registry = registry;
        this.outdated = outdated;
    }

    /** Returns the service's entry in the list of all services. */
    Map<String, Object> summaryOf(ManagedService service) {
        ServiceStatus status = service.service().status();
        ServiceDiagnostics diagnostics = service.diagnostics();
        Map<String, Object> report = new LinkedHashMap<>();
        report.put("uri", SafeText.masked(service.spec().uri()));
        report.put("optional", registry.isOptional(service));
        report.put("state", status.state().name());
        report.put(
                "endpoints",
                status.endpoints().stream()
                        .map(endpoint -> describe(endpoint, service, diagnostics))
                        .toList());
        if (ClientTracking.detectsFailures(service)) {
            report.put("available", diagnostics.availableEndpoints());
        }
        report.put(
                "ejected",
                diagnostics.ejectedEndpoints().entrySet().stream()
                        .map(ejection -> fields("endpoint", ejection.getKey(), "reason", ejection.getValue()))
                        .toList());
        report.put(
                "rejected",
                status.rejected().stream()
                        .map(rejection -> fields("record", rejection.record(), "reason", rejection.reason()))
                        .toList());
        report.put(
                "restartRequired",
                outdated.find(service).stream()
                        .map(entry -> fields("property", entry.property(), "bean", entry.bean()))
                        .toList());
        status.lastSuccess().ifPresent(time -> report.put("lastSuccess", time.toString()));
        status.nextRefresh().ifPresent(time -> report.put("nextRefresh", time.toString()));
        if (status.nextRefresh().isEmpty()) {
            diagnostics.noRefreshReason().ifPresent(reason -> report.put("noRefreshReason", reason));
        }
        status.lastError().ifPresent(error -> report.put("lastError", error));
        return report;
    }

    /** Returns the summary with the latest queries and the history, which are too long for the list of all services. */
    Map<String, Object> detailsOf(ManagedService service) {
        Map<String, Object> report = summaryOf(service);
        report.put(
                "queries",
                service.queries().stream().map(ServiceReport::describe).toList());
        report.put(
                "history",
                service.diagnostics().history().stream()
                        .map(event -> fields("time", event.time().toString(), "event", event.description()))
                        .toList());
        return report;
    }

    private static Map<String, Object> describe(ManagedService.Query query) {
        Map<String, Object> report = new LinkedHashMap<>();
        report.put("question", query.question());
        report.put("server", query.server());
        report.put("transport", query.transport());
        report.put("outcome", query.outcome());
        report.put("millis", query.millis());
        report.put("records", query.records());
        return report;
    }

    private static Map<String, Object> describe(
            DiscoveredEndpoint endpoint, ManagedService service, ServiceDiagnostics diagnostics) {
        Map<String, Object> report = new LinkedHashMap<>();
        report.put("host", endpoint.host());
        report.put("port", endpoint.port());
        report.put("uri", SafeText.masked(endpoint.uri().toString()));
        report.put("priority", endpoint.priority());
        report.put("weight", endpoint.weight());
        report.put("attributes", endpoint.attributes());
        Map<String, Long> connectionsByAddress = diagnostics.connections().get(endpoint.hostAndPort());
        if (connectionsByAddress != null) {
            List<Map<String, Object>> addresses = new ArrayList<>();
            connectionsByAddress.forEach((address, connections) -> addresses.add(
                    ClientTracking.countsConnections(service)
                            ? fields("address", address, "connections", connections)
                            : Map.of("address", address)));
            report.put("addresses", addresses);
        }
        return report;
    }

    /** Returns two fields in the given order, which {@code Map.of} would not keep. */
    private static Map<String, Object> fields(String firstName, Object first, String secondName, Object second) {
        Map<String, Object> fields = new LinkedHashMap<>();
        fields.put(firstName, first);
        fields.put(secondName, second);
        return fields;
    }
}
