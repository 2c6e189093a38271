package io.github.dnsdiscovery.spring.internal.actuator;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.internal.spi.ServiceDiagnostics;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.spring.internal.runtime.ManagedServices;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.FunctionTimer;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.TimeGauge;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.TimeUnit;
import java.util.function.ToLongFunction;

/** Registers the meters of each service's endpoints, lookups, ejections and connections. */
public final class DiscoveryMeters implements MeterBinder {

    private final ManagedServices registry;

    public DiscoveryMeters(ManagedServices registry) {
        this.registry = registry;
    }

    @Override
    public void bindTo(MeterRegistry meters) {
        for (ManagedService service : registry.services()) {
            bindLookups(service, meters);
            bindConnections(service, meters);
        }
    }

    private static void bindLookups(ManagedService managed, MeterRegistry meters) {
        DiscoveredService service = managed.service();
        Gauge.builder(
                        "discovery.endpoints",
                        service,
                        watched -> watched.endpoints().size())
                .description("Endpoints that the service lists")
                .tag("service", service.name())
                .register(meters);
        TimeGauge.builder("discovery.answer.age", service, TimeUnit.MILLISECONDS, DiscoveryMeters::ageInMillis)
                .description("Time since DNS last gave a good answer")
                .tag("service", service.name())
                .register(meters);
        counter("discovery.changes", managed, ServiceDiagnostics::changes)
                .description("Changes of the endpoints or their addresses")
                .register(meters);
        for (String outcome : managed.diagnostics().lookups().keySet()) {
            FunctionTimer.builder(
                            "discovery.lookups",
                            managed,
                            same -> requireNonNull(same.diagnostics().lookups().get(outcome))
                                    .count(),
                            same -> (double)
                                    requireNonNull(same.diagnostics().lookups().get(outcome))
                                            .nanos(),
                            TimeUnit.NANOSECONDS)
                    .description("Whole lookups, including their retries")
                    .tags("service", service.name(), "outcome", outcome)
                    .register(meters);
        }
    }

    private static void bindConnections(ManagedService service, MeterRegistry meters) {
        Gauge.builder(
                        "discovery.ejected",
                        () -> service.diagnostics().ejectedEndpoints().size())
                .description("Endpoints whose addresses are all ejected")
                .tag("service", service.name())
                .register(meters);
        Gauge.builder("discovery.connections", () -> service.diagnostics().openConnections())
                .description("Connections that are open")
                .tag("service", service.name())
                .register(meters);
        ServiceDiagnostics initial = service.diagnostics();
        for (String cause : initial.ejections().keySet()) {
            counter("discovery.ejections", service, now -> now.ejections().getOrDefault(cause, 0L))
                    .description("Ejections of an address")
                    .tag("cause", cause)
                    .register(meters);
        }
        for (String how : initial.endedConnections().keySet()) {
            counter(
                            "discovery.connections.ended",
                            service,
                            now -> now.endedConnections().getOrDefault(how, 0L))
                    .description("Connections that were drained or aborted")
                    .tag("how", how)
                    .register(meters);
        }
    }

    private static FunctionCounter.Builder<ManagedService> counter(
            String name, ManagedService service, ToLongFunction<ServiceDiagnostics> total) {
        return FunctionCounter.builder(name, service, same -> (double) total.applyAsLong(same.diagnostics()))
                .tag("service", service.name());
    }

    private static double ageInMillis(DiscoveredService service) {
        return service.status()
                .lastSuccess()
                .map(time -> (double) Duration.between(time, Instant.now()).toMillis())
                .orElse(Double.NaN);
    }
}
