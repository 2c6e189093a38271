package io.github.dnsdiscovery.spring.internal.actuator;

import io.github.dnsdiscovery.DiscoveredService;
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
import java.util.function.LongSupplier;

/** Each service's endpoints, lookups, ejections and connections. */
public final class DiscoveryMeters implements MeterBinder {

    private final ManagedServices registry;

    public DiscoveryMeters(ManagedServices registry) {
        this.registry = registry;
    }

    @Override
    public void bindTo(MeterRegistry meters) {
        for (ManagedService managed : registry.services()) {
            DiscoveredService service = managed.service();
            Gauge.builder(
                            "discovery.endpoints",
                            service,
                            watched -> watched.endpoints().size())
                    .description("Endpoints being served")
                    .tag("service", service.name())
                    .register(meters);
            Gauge.builder("discovery.ejected", () -> managed.ejected().size())
                    .description("Endpoints that took no connection, and are not selected")
                    .tag("service", service.name())
                    .register(meters);
            TimeGauge.builder("discovery.answer.age", service, TimeUnit.MILLISECONDS, DiscoveryMeters::ageInMillis)
                    .description("Time since DNS last gave a good answer")
                    .tag("service", service.name())
                    .register(meters);
            Gauge.builder("discovery.connections", managed::openConnections)
                    .description("Connections that are open")
                    .tag("service", service.name())
                    .register(meters);
            counter("discovery.changes", service, managed::changes)
                    .description("Changes of the endpoints or their addresses")
                    .register(meters);
            managed.ejections()
                    .forEach((cause, total) -> counter("discovery.ejections", service, total)
                            .description("Ejections of an address")
                            .tag("cause", cause)
                            .register(meters));
            managed.endedConnections()
                    .forEach((how, total) -> counter("discovery.connections.ended", service, total)
                            .description("Connections that were drained or cut")
                            .tag("how", how)
                            .register(meters));
            for (ManagedService.LookupTotal total : managed.lookupTotals()) {
                FunctionTimer.builder(
                                "discovery.lookups",
                                service,
                                watched -> total.count().getAsLong(),
                                watched -> (double) total.nanos().getAsLong(),
                                TimeUnit.NANOSECONDS)
                        .description("Whole lookups, retries included")
                        .tags("service", service.name(), "outcome", total.outcome())
                        .register(meters);
            }
        }
    }

    private static FunctionCounter.Builder<DiscoveredService> counter(
            String name, DiscoveredService service, LongSupplier total) {
        return FunctionCounter.builder(name, service, watched -> (double) total.getAsLong())
                .tag("service", service.name());
    }

    private static double ageInMillis(DiscoveredService service) {
        return service.status()
                .lastSuccess()
                .map(time -> (double) Duration.between(time, Instant.now()).toMillis())
                .orElse(Double.NaN);
    }
}
