package io.github.dnsdiscovery.spring.internal.actuator;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.internal.refresh.LookupStats;
import io.github.dnsdiscovery.internal.refresh.WatchedService;
import io.github.dnsdiscovery.spring.internal.runtime.Registry;
import io.micrometer.core.instrument.FunctionTimer;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.TimeGauge;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.time.Duration;
import java.time.Instant;
import java.util.Locale;
import java.util.concurrent.TimeUnit;

/** Each service's endpoint count, lookup times and age of its answer. */
public final class DiscoveryMeters implements MeterBinder {

    private final Registry registry;

    public DiscoveryMeters(Registry registry) {
        this.registry = registry;
    }

    @Override
    public void bindTo(MeterRegistry meters) {
        for (WatchedService service : registry.services()) {
            Gauge.builder(
                            "discovery.endpoints",
                            service,
                            watched -> watched.endpoints().size())
                    .description("Endpoints being served")
                    .tag("service", service.name())
                    .register(meters);
            TimeGauge.builder("discovery.answer.age", service, TimeUnit.MILLISECONDS, DiscoveryMeters::ageInMillis)
                    .description("Time since DNS last gave a good answer")
                    .tag("service", service.name())
                    .register(meters);
            for (LookupStats.Result result : LookupStats.Result.values()) {
                FunctionTimer.builder(
                                "discovery.lookups",
                                service.stats(),
                                stats -> stats.count(result),
                                stats -> (double) stats.nanos(result),
                                TimeUnit.NANOSECONDS)
                        .description("Whole lookups, retries included")
                        .tags(
                                "service",
                                service.name(),
                                "outcome",
                                result.name().toLowerCase(Locale.ROOT))
                        .register(meters);
            }
        }
    }

    private static double ageInMillis(DiscoveredService service) {
        return service.status()
                .lastSuccess()
                .map(time -> (double) Duration.between(time, Instant.now()).toMillis())
                .orElse(Double.NaN);
    }
}
