package io.github.dnsdiscovery.spring.test.internal;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.starter.ManagedDiscovery;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.spring.internal.runtime.ManagedServices;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Brings the services of one context and their name server into a {@link DnsState}. */
final class ControlledServices {

    private static final Duration TIMEOUT = Duration.ofSeconds(30);
    private static final String NOT_POINTED =
            "the test has not given it an endpoint. Call TestDns.point, or set " + EndpointProperties.PREFIX + ".";

    private final TestNameServer server;
    private final ManagedDiscovery discovery;
    private final ManagedServices services;

    ControlledServices(TestNameServer server, ManagedDiscovery discovery, ManagedServices services) {
        this.server = server;
        this.discovery = discovery;
        this.services = services;
    }

    Collection<ManagedService> all() {
        return services.services();
    }

    ManagedService get(String name) {
        ManagedService service = services.find(name);
        if (service == null) {
            throw new DiscoveryException(
                    "The test points the service " + name + ", which is not declared. The declared services are "
                            + String.join(", ", services.names()) + ".");
        }
        return service;
    }

    List<DiscoveredEndpoint> parse(ManagedService service, List<String> entries) {
        try {
            return discovery.parseEndpoints(service, entries);
        } catch (DiscoveryException e) {
            // The entries are parsed as the service's fallback, which is a setting that the test has not touched.
            String reason = String.valueOf(e.getMessage())
                    .replaceFirst("(?s).*?entry (\\d+) of \\S+ cannot be used", "Endpoint $1 cannot be used")
                    .replace("a fallback", "a test's endpoint");
            throw new DiscoveryException("The test cannot point the service " + service.name() + ". " + reason);
        }
    }

    /** Sets what the services' next lookups will give. */
    void configure(DnsState state) {
        server.serve(state);
        for (ManagedService service : all()) {
            List<DiscoveredEndpoint> pointedAt = state.endpoints().get(service.name());
            // During an outage even a pointed service asks the name server, so that its lookups fail as real ones do.
            if (state.outage() || (pointedAt == null && !state.records().isEmpty())) {
                service.followDns();
            } else if (pointedAt == null || pointedAt.isEmpty()) {
                withdraw(service);
            } else {
                service.fixEndpoints(pointedAt);
            }
        }
    }

    void withdraw(ManagedService service) {
        service.withdraw(NOT_POINTED + service.name() + ".");
    }

    /** Looks the services up, and waits until their listeners and clients have dealt with the result. */
    void reload(Collection<ManagedService> changed) {
        CompletableFuture<Boolean> reloaded = discovery.reload(changed);
        try {
            reloaded.get(TIMEOUT.toSeconds(), TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException("The thread was interrupted before the services had taken the change.", e);
        } catch (ExecutionException e) {
            throw new IllegalStateException(
                    "The services could not take the change. The context may have been closed.", e.getCause());
        } catch (TimeoutException e) {
            throw new IllegalStateException(
                    "The services have not taken the change within " + TIMEOUT.toSeconds()
                            + " seconds. Check for a listener of EndpointChange that blocks, or that calls TestDns itself.",
                    e);
        }
    }
}
