package io.github.dnsdiscovery.internal.watch;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.Dialer;
import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.ServiceStatus;
import io.github.dnsdiscovery.internal.address.NewTargetCheck;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.dns.QueryLogEntry;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.health.HostSet;
import io.github.dnsdiscovery.internal.lookup.LookupCache;
import io.github.dnsdiscovery.internal.lookup.LookupResult;
import io.github.dnsdiscovery.internal.lookup.RunningLookup;
import io.github.dnsdiscovery.internal.lookup.ServiceDefinition;
import io.github.dnsdiscovery.internal.refresh.CurrentStatus;
import io.github.dnsdiscovery.internal.refresh.LookupStats;
import io.github.dnsdiscovery.internal.refresh.RefreshContext;
import io.github.dnsdiscovery.internal.refresh.RefreshLoop;
import io.github.dnsdiscovery.internal.refresh.RefreshOwner;
import io.github.dnsdiscovery.internal.routing.ServiceRouter;
import io.github.dnsdiscovery.internal.scheme.SchemeResult;
import io.github.dnsdiscovery.internal.scheme.TargetAddresses;
import io.github.dnsdiscovery.internal.selection.EndpointAddress;
import io.github.dnsdiscovery.internal.selection.RouteTable;
import io.github.dnsdiscovery.internal.spi.ServiceDiagnostics;
import java.net.InetAddress;
import java.net.URI;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;
import javax.net.SocketFactory;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;

/**
 * The implementation of {@link DiscoveredService}. It publishes the results of a {@link RefreshLoop}, which runs on the event
 * loop, to the application's threads. It does nothing until it is started.
 */
public final class WatchedService implements DiscoveredService {

    private final ServiceDefinition definition;
    private final RefreshContext context;
    private final RandomGenerator random;
    private final LookupStats stats = new LookupStats();
    private final ChangeListeners listeners = new ChangeListeners();
    private final ChangeListeners selectionListeners = new ChangeListeners();
    private final ServiceLog log;
    private final RefreshLoop loop;
    private final ServiceRouter router;
    private final HostSet hosts;
    private final AtomicInteger endpointChanges = new AtomicInteger();

    /** The result of the service's own lookups. */
    private volatile CurrentStatus lookupStatus = CurrentStatus.BEFORE_FIRST_LOOKUP;

    /** The same, combined with the state of the targets' addresses. */
    private volatile CurrentStatus status = CurrentStatus.BEFORE_FIRST_LOOKUP;

    /** The status's endpoints, kept here so that reading them is one volatile read. */
    private volatile List<DiscoveredEndpoint> endpoints = List.of();

    private volatile boolean cancelled;

    /** What each lookup gives without asking DNS. It is null unless a test has set the service's endpoints. */
    private volatile @Nullable SchemeResult fixedResult;

    public WatchedService(ServiceDefinition definition, RefreshContext context) {
        this.definition = definition;
        this.context = context;
        this.random = context.random();
        this.log = new ServiceLog(definition, context.scheduler(), this::routerAsItIs);
        Callbacks callbacks = new Callbacks();
        this.loop = new RefreshLoop(definition, context, stats, callbacks);
        this.router = new ServiceRouter(definition, context, loop, stats, callbacks, log);
        this.hosts = router.hosts();
    }

    /** Unlike {@link #router()}, this does not activate the router. */
    private ServiceRouter routerAsItIs() {
        return router;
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
        if (definition.spec().checkInterval().isPresent()) {
            router.activate();
        }
        router.setRunning(run && !cancelled);
    }

    /** Returns a future that completes when the lookups that are due have ended, first the service's and then its targets'. */
    public CompletableFuture<Boolean> catchUp() {
        return context.futures()
                .submit(
                        () -> loop.catchUp()
                                .thenCompose(done -> router.addresses().catchUp())
                                .thenApply(this::publishAddresses),
                        done -> done);
    }

    private boolean publishAddresses(Object lookupsEnded) {
        router.addresses().flush();
        return true;
    }

    @Override
    public ServiceRouter router() {
        router.activate();
        return router;
    }

    /** Returns whether any client connects through this service. */
    public boolean isInUse() {
        return router.isActive();
    }

    /** Runs a quick task when the first client begins to connect through this service, or at once if one does. */
    public void whenInUse(Runnable task) {
        router.whenActive(task);
    }

    @Override
    public SocketFactory socketFactory() {
        return router().failoverDialer().socketFactory(new Dialer.SocketHooks() {});
    }

    /** Returns whether the scheme's own rules would let DNS list this host. */
    public boolean couldList(String host) {
        Name name = Names.parse(host);
        return name != null && definition.source().couldList(name);
    }

    /** Returns the queries of the latest lookup, followed by the latest ones for the targets' addresses. */
    public List<QueryLogEntry> queryLog() {
        return Stream.concat(loop.queryLog().stream(), router.addresses().queryLog().stream())
                .limit(QueryLogEntry.MAX_PER_LOOKUP)
                .toList();
    }

    public ServiceDiagnostics diagnostics() {
        RouteTable table = hosts.upToDateTable();
        Map<String, Integer> open = hosts.openConnections();
        Map<String, Map<String, Long>> connections = new HashMap<>();
        for (EndpointAddress address : table.perCall().listed()) {
            if (!address.address().isUnresolved()) {
                connections
                        .computeIfAbsent(address.endpoint().hostAndPort(), endpoint -> new LinkedHashMap<>())
                        .put(Addresses.format(address.address().getAddress()), (long)
                                open.getOrDefault(address.key(), 0));
            }
        }
        Map<String, ServiceDiagnostics.LookupTotal> lookups = new HashMap<>();
        for (LookupStats.Result result : LookupStats.Result.values()) {
            lookups.put(
                    result.name().toLowerCase(Locale.ROOT),
                    new ServiceDiagnostics.LookupTotal(stats.count(result), stats.nanos(result)));
        }
        return new ServiceDiagnostics(
                table.availableEndpoints(router.strictestPolicy()),
                table.ejectedEndpoints(),
                connections,
                open.values().stream().mapToInt(Integer::intValue).sum(),
                endpointChanges.get() + router.addresses().changeCount(),
                hosts.stats().ejections(),
                hosts.stats().endedConnections(),
                lookups,
                log.history(),
                status.noRescan());
    }

    /** Makes every address healthy again, and forgets its failures. */
    public void resetHealth() {
        hosts.resetHealth();
    }

    public ServiceSpec spec() {
        return definition.spec();
    }

    @Override
    public String scheme() {
        return definition.uri().scheme();
    }

    /** Returns the URI that the service as a whole would have with these endpoints. */
    public Optional<URI> uriOf(List<DiscoveredEndpoint> listed) {
        return listed.isEmpty()
                ? Optional.empty()
                : Optional.of(definition.source().uri(listed));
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
        DiscoveredEndpoint picked = hosts.table().select(random);
        if (picked == null) {
            throw noEndpoint();
        }
        return picked;
    }

    @Override
    public List<DiscoveredEndpoint> failoverOrder() {
        return hosts.table().failoverOrder(random);
    }

    @Override
    public List<DiscoveredEndpoint> selectable() {
        return hosts.table().selectable();
    }

    @Override
    public void eject(DiscoveredEndpoint endpoint, Throwable cause) {
        router().eject(endpoint, cause);
    }

    @Override
    public ServiceState state() {
        return status().state();
    }

    @Override
    public CurrentStatus status() {
        return status.at(context.scheduler());
    }

    /** Returns whether the latest lookup gave a complete answer, however long ago that was. */
    public boolean lastLookupSucceeded() {
        return lookupStatus.state() == ServiceState.FRESH;
    }

    @Override
    public CompletableFuture<ServiceStatus> ready() {
        return context.futures().submit(loop::ready, done -> {
            if (endpoints.isEmpty()) {
                throw noEndpoint();
            }
            return status();
        });
    }

    @Override
    public CompletableFuture<ServiceStatus> refresh() {
        return context.futures().submit(this::refreshWithAddresses, done -> status());
    }

    /** Is like {@link #refresh}, but leaves the targets' addresses to their own TTL. */
    public CompletableFuture<ServiceStatus> rescan() {
        return context.futures().submit(loop::refresh, done -> status());
    }

    /** Makes every later lookup give this result without asking DNS, or with null ask DNS again. */
    public void setFixedResult(@Nullable SchemeResult result) {
        fixedResult = result;
    }

    /** The test starter withdraws each service that a test has not pointed. That is no fault until something calls the service. */
    private boolean isWithdrawnByTest() {
        SchemeResult fixed = fixedResult;
        return fixed != null && fixed.withdrawal() != null;
    }

    /** Returns the addresses that came in the additional section of the last good SRV answers. */
    public CompletableFuture<List<InetAddress>> additionalAddresses(String host) {
        return context.futures()
                .submit(
                        () -> completedFuture(loop.additional()),
                        answers -> answers.stream()
                                .flatMap(cached -> cached.answer().additional().stream())
                                .filter(record ->
                                        record.getName().toString(true).equalsIgnoreCase(host))
                                .flatMap(record -> TargetAddresses.in(List.of(Answer.of(
                                                new Question(record.getName(), record.getType()),
                                                List.of(record),
                                                false,
                                                "")))
                                        .stream())
                                .toList());
    }

    private CompletableFuture<Boolean> refreshWithAddresses() {
        if (cancelled) {
            return loop.refresh();
        }
        // The new answer may have made further address lookups due, for new targets or for changed additional records.
        return loop.refresh()
                .thenCombine(router.addresses().refresh(), (own, targets) -> true)
                .thenCompose(done -> router.addresses().catchUp())
                .thenApply(this::publishAddresses);
    }

    @Override
    public void addListener(Consumer<EndpointChange> listener) {
        listeners.add(listener);
    }

    @Override
    public void addSelectionListener(Consumer<EndpointChange> listener) {
        selectionListeners.add(listener);
    }

    @Override
    public void removeListener(Consumer<EndpointChange> listener) {
        listeners.remove(listener);
        selectionListeners.remove(listener);
    }

    @Override
    public void cancel() {
        cancelled = true;
        context.scheduler().execute(() -> {
            setRunning(false);
            loop.cancel();
            // Callers that wait for the first lookup fail now, instead of waiting for ever.
            router.setLookupStatus(lookupStatus);
        });
    }

    private void publishStatus() {
        CurrentStatus next = router.addresses().withAddressProblems(lookupStatus);
        try {
            // The history comes first, so that whoever sees the new state finds its cause there.
            if (!isWithdrawnByTest()) {
                log.statusChanged(status, next);
            }
            log.addressesChanged(router.addresses().knownAddresses());
        } finally {
            status = next;
            listeners.publish(name(), endpoints, context.workers());
            router.notifyOfNewTable();
        }
    }

    private DiscoveryException noEndpoint() {
        return definition.failure(status.lastError().orElse("its first lookup has not ended; wait for ready()"));
    }

    @Override
    public String toString() {
        return definition.spec() + ": " + status;
    }

    /** Receives the calls of the refresh loop and the router, on the event loop. */
    private final class Callbacks implements RefreshOwner, ServiceRouter.Owner {

        @Override
        public CompletableFuture<LookupResult> lookUp(LookupCache cache) {
            SchemeResult fixed = fixedResult;
            if (fixed != null) {
                return completedFuture(LookupResult.Success.withoutAnswers(
                        fixed, context.scheduler().nanoTime()));
            }
            CompletableFuture<LookupResult> lookup = RunningLookup.ask(definition, cache, context.scheduler(), random);
            if (!router.isActive() || definition.source().hasMembers()) {
                return lookup;
            }
            return NewTargetCheck.after(lookup, router.addresses());
        }

        @Override
        public boolean isWorthRetrying() {
            return definition.client().isEnabled();
        }

        @Override
        public void publish(CurrentStatus next) {
            boolean endpointsChanged = !endpoints.equals(next.endpoints());
            if (cancelled && endpointsChanged) {
                return;
            }
            router.setLookupStatus(next);
            if (endpointsChanged && !lookupStatus.equals(CurrentStatus.BEFORE_FIRST_LOOKUP)) {
                endpointChanges.incrementAndGet();
            }
            endpoints = next.endpoints();
            lookupStatus = next;
            publishStatus();
        }

        @Override
        public ServiceStatus status() {
            return WatchedService.this.status();
        }

        @Override
        public void onAddressesChanged() {
            publishStatus();
        }

        @Override
        public void onNewTable() {
            selectionListeners.publish(name(), selectable(), context.workers());
        }
    }
}
