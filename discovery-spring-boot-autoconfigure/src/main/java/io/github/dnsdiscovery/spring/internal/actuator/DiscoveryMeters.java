package io.github.dnsdiscovery.spring.internal.actuator;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.ServiceState;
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
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;

/** Registers the meters of each service's state, endpoints, lookups, ejections and connections. */
public final class DiscoveryMeters implements MeterBinder {

    private final ManagedServices registry;

    public DiscoveryMeters(ManagedServices registry) {
        this.registry = registry;
    }

    @Override
    public void bindTo(MeterRegistry meters) {
        for (ManagedService service : registry.services()) {
            // An HTTP client begins to use a service only with its first call, which can come long after start-up.
            service.whenInUse(() -> bindClientMeters(service, meters));
            bindEndpoints(service, meters);
            bindLookups(service, meters);
        }
    }

    private static void bindClientMeters(ManagedService service, MeterRegistry meters) {
        if (ClientTracking.detectsFailures(service)) {
            bindEjections(service, meters);
        }
        if (ClientTracking.countsConnections(service)) {
            bindConnections(service, meters);
        }
    }

    private static void bindEndpoints(ManagedService managed, MeterRegistry meters) {
        DiscoveredService service = managed.service();
        gauge("discovery.endpoints", managed, () -> service.endpoints().size())
                .description("Endpoints that the service lists")
                .register(meters);
        for (ServiceState state : ServiceState.values()) {
            gauge("discovery.state", managed, () -> service.state() == state ? 1 : 0)
                    .description("1 for the state that the service is in, and 0 for the others")
                    .tag("state", state.name().toLowerCase(Locale.ROOT))
                    .register(meters);
        }
        counter("discovery.changes", managed, ServiceDiagnostics::changes)
                .description("Changes of the endpoints or their addresses")
                .register(meters);
    }

    private static void bindLookups(ManagedService service, MeterRegistry meters) {
        TimeGauge.builder(
                        "discovery.answer.age",
                        service.service(),
                        TimeUnit.MILLISECONDS,
                        DiscoveryMeters::answerAgeMillis)
                .description("Time since DNS last gave a good answer")
                .tag("service", service.name())
                .register(meters);
        for (String outcome : service.diagnostics().lookups().keySet()) {
            FunctionTimer.builder(
                            "discovery.lookups",
                            service,
                            measured -> lookupTotal(measured, outcome).count(),
                            measured -> (double) lookupTotal(measured, outcome).nanos(),
                            TimeUnit.NANOSECONDS)
                    .description("DNS lookups, including their retries")
                    .tags("service", service.name(), "outcome", outcome)
                    .register(meters);
        }
    }

    private static void bindEjections(ManagedService service, MeterRegistry meters) {
        gauge(
                        "discovery.ejected",
                        service,
                        () -> service.diagnostics().ejectedEndpoints().size())
                .description("Endpoints whose addresses are all ejected")
                .register(meters);
        gauge("discovery.available", service, () -> service.diagnostics().availableEndpoints())
                .description("Endpoints that have an address and are not ejected")
                .register(meters);
        for (String cause : service.diagnostics().ejections().keySet()) {
            counter(
                            "discovery.ejections",
                            service,
                            diagnostics -> diagnostics.ejections().getOrDefault(cause, 0L))
                    .description("Ejections of an address")
                    .tag("cause", cause)
                    .register(meters);
        }
    }

    private static void bindConnections(ManagedService service, MeterRegistry meters) {
        gauge("discovery.connections", service, () -> service.diagnostics().openConnections())
                .description("Connections that are open")
                .register(meters);
        for (String how : service.diagnostics().endedConnections().keySet()) {
            counter(
                            "discovery.connections.ended",
                            service,
                            diagnostics -> diagnostics.endedConnections().getOrDefault(how, 0L))
                    .description("Connections that were drained or aborted")
                    .tag("how", how)
                    .register(meters);
        }
    }

    private static Gauge.Builder<Supplier<Number>> gauge(String name, ManagedService service, Supplier<Number> value) {
        return Gauge.builder(name, value).tag("service", service.name());
    }

    private static FunctionCounter.Builder<ManagedService> counter(
            String name, ManagedService service, ToLongFunction<ServiceDiagnostics> total) {
        return FunctionCounter.builder(name, service, measured -> (double) total.applyAsLong(measured.diagnostics()))
                .tag("service", service.name());
    }

    private static ServiceDiagnostics.LookupTotal lookupTotal(ManagedService service, String outcome) {
        return requireNonNull(service.diagnostics().lookups().get(outcome));
    }

    private static double answerAgeMillis(DiscoveredService service) {
        return service.status()
                .lastSuccess()
                .map(time -> (double) Duration.between(time, Instant.now()).toMillis())
                .orElse(Double.NaN);
    }
}
