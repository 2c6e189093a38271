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
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.dns.QueryLogEntry;
import io.github.dnsdiscovery.internal.lookup.LookupCache;
import io.github.dnsdiscovery.internal.lookup.LookupResult;
import io.github.dnsdiscovery.internal.lookup.RunningLookup;
import io.github.dnsdiscovery.internal.lookup.ServiceDefinition;
import io.github.dnsdiscovery.internal.refresh.CurrentStatus;
import io.github.dnsdiscovery.internal.refresh.LookupStats;
import io.github.dnsdiscovery.internal.refresh.RefreshContext;
import io.github.dnsdiscovery.internal.refresh.RefreshLoop;
import io.github.dnsdiscovery.internal.refresh.RefreshOwner;
import io.github.dnsdiscovery.internal.routing.RouterOwner;
import io.github.dnsdiscovery.internal.routing.ServiceRouter;
import io.github.dnsdiscovery.internal.selection.Selection;
import java.net.InetAddress;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;
import javax.net.SocketFactory;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;

/** The face of a refresh loop towards other threads. It does nothing until it is started. */
public final class WatchedService implements DiscoveredService {

    private final ServiceDefinition definition;
    private final RefreshContext context;
    private final RandomGenerator random;
    private final LookupStats stats = new LookupStats();
    private final ChangeListeners listeners = new ChangeListeners();
    private final EndpointSelector selector;
    private final RefreshLoop loop;
    /** Applications hold this service, and their own {@code synchronized} on it must not stop the scheduler. */
    private final Object lock = new Object();

    private final History history = new History();
    private volatile CurrentStatus status = CurrentStatus.BEFORE_FIRST_LOOKUP;
    /** The status's own list, one read closer. */
    private volatile List<DiscoveredEndpoint> endpoints = List.of();

    private volatile boolean cancelled;
    private final AtomicInteger changes = new AtomicInteger();

    /** The status that the service's own lookups give, without its targets' addresses. */
    private volatile CurrentStatus looked = CurrentStatus.BEFORE_FIRST_LOOKUP;

    /** Made for the first client, since a service that only feeds properties asks for no address. */
    private volatile @Nullable ServiceRouter router;

    private boolean running;

    public WatchedService(ServiceDefinition definition, RefreshContext context) {
        this.definition = definition;
        this.context = context;
        this.random = context.random();
        this.selector = new EndpointSelector(definition.spec().name(), context.scheduler(), this::afterDrains);
        this.loop = new RefreshLoop(definition, context, stats, new Owner());
    }

    /** Starts or resumes the scheduled lookups. */
    public void start() {
        context.scheduler().execute(() -> setRunning(true));
    }

    /** Suspends the scheduled lookups. */
    public void stop() {
        context.scheduler().execute(() -> setRunning(false));
    }

    /** Completes when the lookups that are due have ended, the service's and then its targets'. */
    public CompletableFuture<Boolean> catchUp() {
        return context.futures()
                .submit(
                        () -> loop.catchUp().thenCompose(own -> {
                            ServiceRouter known = router;
                            return known == null
                                    ? completedFuture(own)
                                    : known.addresses().catchUp().thenApply(hosts -> {
                                        known.addresses().flush();
                                        return own;
                                    });
                        }),
                        done -> done);
    }

    /** How often the endpoints or their addresses have changed. */
    public long changes() {
        ServiceRouter known = router;
        return changes.get() + (known == null ? 0 : known.addresses().moves());
    }

    private void setRunning(boolean run) {
        running = run && !cancelled;
        loop.setRunning(run);
        ServiceRouter known = definition.spec().checkInterval().isPresent() ? router() : router;
        if (known != null) {
            known.setRunning(running);
        }
    }

    @Override
    public ServiceRouter router() {
        ServiceRouter known = router;
        return known != null ? known : startRouter();
    }

    private ServiceRouter startRouter() {
        synchronized (lock) {
            ServiceRouter known = router;
            if (known != null) {
                return known;
            }
            ServiceRouter made = new ServiceRouter(definition, context, loop, stats, new Owner());
            if (hasResult()) {
                made.begin(looked);
            }
            router = made;
            context.scheduler().execute(() -> {
                made.setRunning(running);
                if (hasResult() || cancelled) {
                    made.setStatus(looked);
                }
            });
            return made;
        }
    }

    private void afterDrains(Runnable task) {
        ServiceRouter known = router;
        if (known == null) {
            context.workers().execute(task);
        } else {
            known.afterDrains(task);
        }
    }

    private boolean hasResult() {
        return !looked.equals(CurrentStatus.BEFORE_FIRST_LOOKUP);
    }

    @Override
    public SocketFactory socketFactory() {
        return router().failoverDialer().socketFactory(new Dialer.SocketHooks() {});
    }

    /** The addresses of a host that one of its servers has named, which are then kept like a target's. */
    public CompletableFuture<List<InetAddress>> addressesOf(String host) {
        return router().announcedHosts().addressesOf(host);
    }

    public boolean hasRouter() {
        return router != null;
    }

    public boolean couldList(String host) {
        Name name = Names.parse(host);
        return name != null && definition.source().couldList(name);
    }

    /** The reasons by {@code host:port}. */
    public Map<String, String> ejected() {
        ServiceRouter known = router;
        return known == null ? Map.of() : known.ejected();
    }

    /** Its own, and then those for its targets' addresses. */
    public List<QueryLogEntry> lastAsked() {
        ServiceRouter known = router;
        return Stream.concat(
                        loop.lastAsked().stream(),
                        known == null ? Stream.empty() : known.addresses().lastAsked().stream())
                .limit(QueryLogEntry.MOST_PER_LOOKUP)
                .toList();
    }

    public List<History.Entry> history() {
        return history.entries();
    }

    /** By endpoint, the open connections to each of its addresses. Empty until a client uses the service. */
    public Map<String, Map<String, Long>> connections() {
        ServiceRouter known = router;
        return known == null ? Map.of() : known.connectionsByEndpoint();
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
        router().eject(endpoint, cause);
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
        return looked.state() == ServiceState.FRESH;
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
        return context.futures().submit(this::refreshAll, done -> status());
    }

    /** Like {@link #refresh}, without the targets' addresses. */
    public CompletableFuture<ServiceStatus> rescan() {
        return context.futures().submit(loop::refresh, done -> status());
    }

    private CompletableFuture<Boolean> refreshAll() {
        ServiceRouter known = router;
        return known == null || cancelled
                ? loop.refresh()
                : loop.refresh().thenCombine(known.addresses().refresh(), (own, hosts) -> {
                    known.addresses().flush();
                    return own;
                });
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
            setRunning(false);
            loop.cancel();
            ServiceRouter known = router;
            if (known != null) {
                // So that nobody waits for a first lookup.
                known.setStatus(looked);
            }
        });
    }

    /** Under the lock, so that a router which is made meanwhile misses no result. */
    private void setLooked(CurrentStatus next) {
        synchronized (lock) {
            ServiceRouter known = router;
            if (known != null) {
                known.setStatus(next);
            } else if (!next.endpoints().equals(endpoints)) {
                selector.set(Selection.of(next.endpoints(), Set.of()));
            }
            changes.addAndGet(hasResult() && !next.endpoints().equals(endpoints) ? 1 : 0);
            endpoints = next.endpoints();
            looked = next;
        }
    }

    private void publishStatus() {
        ServiceRouter known = router;
        CurrentStatus next = known == null ? looked : known.addresses().countIn(looked);
        try {
            // First, so that whoever sees a state finds it in the history.
            ServiceLog.changes(
                    name(),
                    status,
                    next,
                    event -> history.add(context.scheduler().now(), event));
        } finally {
            status = next;
            listeners.tell(name(), endpoints, context.workers());
            selector.tell();
        }
    }

    private DiscoveryException unavailable(CurrentStatus current) {
        return definition.failure(current.lastError().orElse("its first lookup has not ended; wait for ready()"));
    }

    @Override
    public String toString() {
        return definition.spec() + ": " + status;
    }

    private final class Owner implements RefreshOwner, RouterOwner {
        @Override
        public CompletableFuture<LookupResult> lookUp(LookupCache memory) {
            CompletableFuture<LookupResult> lookup = RunningLookup.ask(definition, memory, context.scheduler(), random);
            ServiceRouter known = router;
            if (known == null || definition.source().hasMembers()) {
                return lookup;
            }
            return NewTargetCheck.after(lookup, known.addresses());
        }

        @Override
        public boolean isWorthRetrying() {
            return definition.client().isEnabled();
        }

        @Override
        public void publish(CurrentStatus next) {
            if (!cancelled || endpoints.equals(next.endpoints())) {
                setLooked(next);
                publishStatus();
            }
        }

        @Override
        public ServiceStatus status() {
            return WatchedService.this.status();
        }

        @Override
        public void select(Selection selection) {
            selector.set(selection);
        }

        @Override
        public void note(String event) {
            history.add(context.scheduler().now(), event);
        }

        @Override
        public void addressesChanged() {
            publishStatus();
        }
    }
}
