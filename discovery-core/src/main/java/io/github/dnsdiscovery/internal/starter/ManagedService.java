package io.github.dnsdiscovery.internal.starter;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.ServiceStatus;
import io.github.dnsdiscovery.internal.scheme.SchemeResult;
import io.github.dnsdiscovery.internal.scheme.ServiceUri;
import io.github.dnsdiscovery.internal.scheme.mongodb.MongoScheme;
import io.github.dnsdiscovery.internal.spi.ServiceDiagnostics;
import io.github.dnsdiscovery.internal.text.Printable;
import io.github.dnsdiscovery.internal.watch.WatchedService;
import java.net.InetAddress;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** A service as the Spring module sees it: it can be started and stopped, and shows the detail that the actuator and MongoDB need. */
public final class ManagedService {

    private final WatchedService service;

    ManagedService(WatchedService service) {
        this.service = service;
    }

    /** Returns null for a service that the core has not made, such as a mock. */
    public static @Nullable ManagedService of(DiscoveredService service) {
        return service instanceof WatchedService watched ? new ManagedService(watched) : null;
    }

    public DiscoveredService service() {
        return service;
    }

    public String name() {
        return service.name();
    }

    public ServiceSpec spec() {
        return service.spec();
    }

    /** Starts or resumes the scheduled lookups. */
    public void start() {
        service.start();
    }

    /** Suspends the scheduled lookups. */
    public void stop() {
        service.stop();
    }

    /** Makes later lookups give these endpoints without asking DNS. The list must not be empty. */
    public void fixEndpoints(List<DiscoveredEndpoint> endpoints) {
        service.setFixedResult(SchemeResult.of(endpoints));
    }

    /** Makes later lookups say, without asking DNS, that the service is not offered. Its clients then close their connections. */
    public void withdraw(String reason) {
        service.setFixedResult(new SchemeResult(List.of(), reason, null));
    }

    /** Makes later lookups ask DNS again, after {@link #fixEndpoints} or {@link #withdraw}. */
    public void followDns() {
        service.setFixedResult(null);
    }

    /** Makes every address healthy again, and forgets its failures. */
    public void resetHealth() {
        service.resetHealth();
    }

    /** A refresh joins a lookup that is under way, whose answer may be outdated, so only the second one is sure to ask anew. */
    CompletableFuture<ServiceStatus> reload() {
        return service.refresh().thenCompose(joined -> service.refresh());
    }

    CompletableFuture<Boolean> catchUp() {
        return service.catchUp();
    }

    public ServiceDiagnostics diagnostics() {
        return service.diagnostics();
    }

    /** One query of the latest lookup. {@code server} and {@code transport} are empty where there was none. */
    public record Query(
            String question, String server, String transport, String outcome, double millis, List<String> records) {}

    public List<Query> queries() {
        return service.queryLog().stream()
                .map(asked -> new Query(
                        Printable.of(asked.question().toString()),
                        asked.server(),
                        asked.transport(),
                        Printable.of(asked.outcome()),
                        Math.round(asked.nanos() / 1e5) / 10.0,
                        asked.records()))
                .toList();
    }

    /** Returns the host's addresses that came with the SRV answer, and for which no query is therefore sent. */
    public CompletableFuture<List<InetAddress>> additionalAddresses(String host) {
        return service.additionalAddresses(host);
    }

    /** Returns the URI that the service as a whole would have with these endpoints. */
    public Optional<URI> uriOf(List<DiscoveredEndpoint> endpoints) {
        return service.uriOf(endpoints);
    }

    /** Returns the URI with its scheme and host in the form that a strict client accepts. It includes the secrets. */
    public String canonicalUri() {
        ServiceUri uri = ServiceUri.parse(spec().uri());
        return uri.scheme() + "://" + uri.userPrefix() + uri.name().toString(true)
                + (uri.path().isEmpty() ? "/" : uri.path())
                + (uri.query() == null ? "" : "?" + MongoScheme.queryForDriver(uri.query()));
    }

    /** Returns the URI's host, in lower case and without a final dot. */
    public String hostName() {
        return ServiceUri.parse(spec().uri()).name().toString(true);
    }

    /** Runs a quick task when the first client begins to connect through the service, or at once if one does. */
    public void whenInUse(Runnable task) {
        service.whenInUse(task);
    }

    /** Returns whether any client connects through the service. */
    public boolean isInUse() {
        return service.isInUse();
    }

    /** Returns whether the scheme's own rules would let DNS list this host. */
    public boolean couldList(String host) {
        return service.couldList(host);
    }

    /** Asks DNS and blocks for at most this long. It waits for the whole lookup if there is no endpoint, and not at all during an outage. */
    public ServiceStatus refreshWithin(Duration wait) {
        boolean empty = service.endpoints().isEmpty();
        boolean healthy = service.lastLookupSucceeded();
        CompletableFuture<ServiceStatus> lookup = service.rescan();
        try {
            return empty ? lookup.get() : lookup.get(healthy ? wait.toNanos() : 0, TimeUnit.NANOSECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return service.status();
        } catch (ExecutionException | TimeoutException notInTime) {
            return service.status();
        }
    }
}
