package io.github.dnsdiscovery.internal.refresh;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.ServiceStatus;
import io.github.dnsdiscovery.internal.lookup.ServiceDefinition;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;

/** The face of a refresh loop towards other threads. It does nothing until it is started. */
public final class WatchedService implements DiscoveredService {

    private final ServiceDefinition definition;
    private final RefreshContext context;
    private final RandomGenerator random;
    private final LookupStats stats = new LookupStats();
    private final ChangeListeners listeners = new ChangeListeners();
    private final EndpointSelector selector;
    private final RefreshLoop loop;
    private volatile CurrentStatus status = CurrentStatus.BEFORE_FIRST_LOOKUP;
    /** The status's own list, one read closer. */
    private volatile List<DiscoveredEndpoint> endpoints = List.of();

    private volatile boolean cancelled;

    public WatchedService(ServiceDefinition definition, RefreshContext context) {
        this.definition = definition;
        this.context = context;
        this.random = context.random();
        this.selector = new EndpointSelector(definition.spec(), context);
        this.loop = new RefreshLoop(definition, context, stats, this::publish);
    }

    /** Starts or resumes the scheduled lookups. */
    public void start() {
        context.scheduler().execute(() -> setRunning(true));
    }

    /** Suspends the scheduled lookups. */
    public void stop() {
        context.scheduler().execute(() -> setRunning(false));
    }

    private void setRunning(boolean run) {
        loop.setRunning(run);
        selector.setRunning(run && !cancelled);
    }

    /** The reasons by {@code host:port}. */
    public Map<String, String> ejected() {
        return selector.ejected();
    }

    public ServiceSpec spec() {
        return definition.spec();
    }

    @Override
    public String scheme() {
        return definition.uri().scheme();
    }

    /** The URI of the service as a whole, if these were its endpoints. */
    public Optional<URI> uriOf(List<DiscoveredEndpoint> endpoints) {
        return endpoints.isEmpty()
                ? Optional.empty()
                : Optional.of(definition.source().uri(endpoints));
    }

    public LookupStats stats() {
        return stats;
    }

    @Override
    public String name() {
        return definition.spec().name();
    }

    @Override
    public List<DiscoveredEndpoint> endpoints() {
        return endpoints;
    }

    @Override
    public DiscoveredEndpoint select() {
        DiscoveredEndpoint picked = selector.selection().pick(random.nextLong());
        if (picked == null) {
            throw unavailable(status);
        }
        return picked;
    }

    @Override
    public List<DiscoveredEndpoint> failoverOrder() {
        return selector.selection().failoverOrder(endpoints, random);
    }

    @Override
    public List<DiscoveredEndpoint> selectable() {
        return selector.selection().candidates();
    }

    @Override
    public void eject(DiscoveredEndpoint endpoint, Throwable cause) {
        selector.eject(endpoint, cause);
    }

    @Override
    public void addSelectionListener(Consumer<EndpointChange> listener) {
        selector.listeners().add(listener);
    }

    @Override
    public ServiceState state() {
        return status().state();
    }

    @Override
    public CurrentStatus status() {
        return status.at(context.scheduler());
    }

    /** Whether the latest lookup was whole, however long ago it was. */
    public boolean lastLookupSucceeded() {
        return status.state() == ServiceState.FRESH;
    }

    @Override
    public CompletableFuture<ServiceStatus> ready() {
        return context.futures().submit(loop::ready, done -> {
            if (endpoints.isEmpty()) {
                throw unavailable(status);
            }
            return status();
        });
    }

    @Override
    public CompletableFuture<ServiceStatus> refresh() {
        return context.futures().submit(loop::refresh, done -> status());
    }

    @Override
    public void addListener(Consumer<EndpointChange> listener) {
        listeners.add(listener);
    }

    @Override
    public void removeListener(Consumer<EndpointChange> listener) {
        listeners.remove(listener);
        selector.listeners().remove(listener);
    }

    @Override
    public void cancel() {
        cancelled = true;
        context.scheduler().execute(() -> {
            loop.cancel();
            selector.setRunning(false);
        });
    }

    private void publish(CurrentStatus next) {
        CurrentStatus previous = status;
        if (cancelled && !previous.endpoints().equals(next.endpoints())) {
            return;
        }
        selector.setEndpoints(next.endpoints());
        endpoints = next.endpoints();
        status = next;
        listeners.tell(name(), next.endpoints(), context.workers());
        ServiceLog.changes(name(), previous, next);
    }

    private DiscoveryException unavailable(CurrentStatus current) {
        return definition.failure(current.lastError().orElse("its first lookup has not ended; wait for ready()"));
    }

    @Override
    public String toString() {
        return definition.spec() + ": " + status;
    }
}
