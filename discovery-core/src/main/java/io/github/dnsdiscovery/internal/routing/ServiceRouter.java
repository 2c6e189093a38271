package io.github.dnsdiscovery.internal.routing;

import static io.github.dnsdiscovery.internal.routing.AddressHealth.SECOND;
import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.Dialer;
import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.Retry;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.internal.address.AddressCache;
import io.github.dnsdiscovery.internal.address.AnnouncedHostResolver;
import io.github.dnsdiscovery.internal.address.ReResolutionThrottle;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.lookup.ServiceDefinition;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.refresh.CurrentStatus;
import io.github.dnsdiscovery.internal.refresh.LookupStats;
import io.github.dnsdiscovery.internal.refresh.RefreshContext;
import io.github.dnsdiscovery.internal.refresh.RefreshLoop;
import io.github.dnsdiscovery.internal.selection.RetryBudget;
import io.github.dnsdiscovery.internal.socket.ConnectLoop;
import io.github.dnsdiscovery.internal.spi.AnnouncedHosts;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.internal.text.Printable;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One service's connection layer. It hands out routes, and passes what clients report to the part that deals with it. */
public final class ServiceRouter implements ClientRouter {
    private static final Logger LOG = LoggerFactory.getLogger(ServiceRouter.class);

    /** How long a call that has tried everything waits for the lookup that its failure has started. */
    private static final long LAST_CHANCE = SECOND / 4;

    /** A failure that names no route asks for the addresses of so many targets. */
    private static final int MOST_SUSPECTS = 8;

    final HealthBook book;
    final HealthWatch watch;
    private final ServiceDefinition service;
    private final RefreshContext context;
    private final RefreshLoop lookups;
    private final RouterOwner owner;
    private final AddressCache addresses;
    private final ReResolutionThrottle reasking;

    private final @Nullable RetryBudget retries;
    private final List<Runnable> listeners = new CopyOnWriteArrayList<>();
    private final AtomicBoolean reselected = new AtomicBoolean();
    private boolean standbysLogged;
    private @Nullable CurrentStatus status;
    private RouteTable told = RouteTable.BEFORE_FIRST_LOOKUP;
    private CompletableFuture<Boolean> nextTable = new CompletableFuture<>();

    public ServiceRouter(
            ServiceDefinition service,
            RefreshContext context,
            RefreshLoop lookups,
            LookupStats stats,
            RouterOwner owner) {
        this.service = service;
        this.context = context;
        this.lookups = lookups;
        this.owner = owner;
        this.addresses = new AddressCache(service, context, stats, this::addressesChanged);
        this.book = new HealthBook(service.spec(), context.scheduler(), owner, this::published);
        this.reasking = new ReResolutionThrottle(lookups, addresses, context);

        this.watch = new HealthWatch(service.spec(), book, reasking, context);
        this.retries = service.spec().retry() == Retry.SAFE ? new RetryBudget() : null;
    }

    /** Gives a new router its first table, on any thread. */
    public void begin(CurrentStatus current) {
        List<DiscoveredEndpoint> inOrder = current.endpoints();
        book.list(
                inOrder,
                inOrder.stream()
                        .flatMap(endpoint ->
                                Candidate.of(endpoint, addresses.known(endpoint.host()), service.serverName(endpoint))
                                        .stream())
                        .toList(),
                current.listing());
    }

    /** On the scheduler. */
    public void setStatus(CurrentStatus current) {
        addresses.setTargets(current, lookups.additional());
        status = current;
        rebuild();
    }

    /** On the scheduler. */
    public void setRunning(boolean run) {
        addresses.setRunning(run);
        watch.prober.running = run;
        watch.wake();
    }

    /** On the scheduler. Queues a listener's task behind the drains, so that it finds the connections moving. */
    public void afterDrains(Runnable task) {
        watch.drain();
        context.workers().execute(task);
    }

    public AddressCache addresses() {
        return addresses;
    }

    /** The reasons by {@code host:port}. */
    public Map<String, String> ejected() {
        return book.ejectedEndpoints();
    }

    public RoutingStats stats() {
        return book.stats;
    }

    /** Also of the addresses that have left and still have any. */
    public Map<String, Integer> connectionsByAddress() {
        Map<String, Integer> open = new HashMap<>();
        book.addresses.forEach((key, address) -> open.put(key, address.connections.size()));
        return open;
    }

    public Map<String, Map<String, Long>> connectionsByEndpoint() {
        Map<String, Integer> open = connectionsByAddress();
        Map<String, Map<String, Long>> byEndpoint = new HashMap<>();
        for (Candidate candidate : book.table().all) {
            if (!candidate.address().isUnresolved()) {
                byEndpoint
                        .computeIfAbsent(candidate.endpoint().hostAndPort(), absent -> new LinkedHashMap<>())
                        .put(Addresses.format(candidate.address().getAddress()), (long)
                                open.getOrDefault(candidate.key(), 0));
            }
        }
        return byEndpoint;
    }

    /** Ejects every address of an endpoint. */
    public void eject(DiscoveredEndpoint endpoint, Throwable cause) {
        RouteTable table = book.table();
        table.all.stream()
                .filter(candidate -> candidate.endpoint().port() == endpoint.port()
                        && candidate.endpoint().host().equals(endpoint.host()))
                .forEach(candidate -> new CallRoute(candidate, table, Affinity.CALLS, null, this).connectFailed(cause));
        book.catchUp();
    }

    @Override
    public CompletableFuture<Route> first() {
        return first(Affinity.CALLS);
    }

    @Override
    public Dialer dialer() {
        return primaryDialer(Affinity.PRIMARY_SESSIONS);
    }

    @Override
    public Dialer stickyDialer() {
        watch.prober.markAsCacheOrBroker();
        return primaryDialer(Affinity.oneAddress());
    }

    private Dialer primaryDialer(Affinity affinity) {
        if (!book.hasPrimaryOnlyClient) {
            book.hasPrimaryOnlyClient = true;
            context.scheduler().execute(this::logUnusedStandbys);
        }
        return new ConnectLoop(() -> first(affinity));
    }

    @Override
    public Dialer failoverDialer() {
        return new ConnectLoop(() -> first(Affinity.SESSIONS));
    }

    @Override
    public void markAsDatabase() {
        watch.prober.markAsDatabase();
    }

    @Override
    public Optional<String> unusedStandbys() {
        return book.explainUnusedStandbys();
    }

    private void logUnusedStandbys() {
        if (book.hasPrimaryOnlyClient && !standbysLogged) {
            unusedStandbys().ifPresent(explanation -> {
                standbysLogged = true;
                LOG.info("{}", explanation);
            });
        }
    }

    private CompletableFuture<Route> first(Affinity affinity) {
        RouteTable table = book.table(affinity);
        Candidate picked = table.pick(context.random());
        if (picked != null) {
            if (retries != null) {
                retries.countCall(book.now());
            }
            Candidate trial = affinity.sessions || table.dueForTrial.isEmpty() ? null : book.takeTrial(table);
            return completedFuture(new CallRoute(
                    trial != null ? trial : affinity.choose(picked, table, book), table, affinity, null, this));
        }
        if (table.awaited) {
            return changeOf(table, affinity).thenCompose(changed -> first(affinity));
        }
        requestReResolution();
        if (!book.table().all.isEmpty()) {
            return failure(
                    "The primary of service " + service.spec().name() + " has no usable record or address. Rejected: "
                            + owner.status().rejected(),
                    affinity);
        }
        return failure(
                "Service " + service.spec().name() + " has no endpoint: "
                        + owner.status().lastError().orElse("it was cancelled."),
                affinity);
    }

    Failover newFailover(Affinity affinity) {
        return new Failover(book, context.random(), affinity);
    }

    CompletableFuture<Route> after(CallRoute tried, Failover call, boolean mayWaitForDns) {
        RouteTable table = book.table(tried.affinity);
        if (!call.hasWaitedEnough()) {
            Candidate picked = call.best(table, any -> true).orElse(null);
            if (picked != null) {
                return picked.awaited()
                        ? changeOf(table, tried.affinity).thenCompose(changed -> after(tried, call, mayWaitForDns))
                        : completedFuture(new CallRoute(picked, table, tried.affinity, call, this));
            }
            if (mayWaitForDns && owner.status().state() == ServiceState.FRESH) {
                return context.futures()
                        .submit(() -> lookupsUnderWay(tried.endpoint().host()), Function.identity())
                        .thenCompose(ended -> after(tried, call, false));
            }
        }
        Candidate cutShort = call.takeCutShort(table);
        if (cutShort == null) {
            return failure(
                    "No endpoint of service " + service.spec().name() + " takes a connection; tried " + call,
                    tried.affinity);
        }
        CallRoute again = new CallRoute(cutShort, table, tried.affinity, call, this);
        again.resumed = true;
        return completedFuture(again);
    }

    /** A reply, even a 503, is not given up for an address that is ejected. */
    Optional<Route> retry(CallRoute tried, Failover call, boolean replied) {
        RouteTable table = book.table(tried.affinity);
        return retries == null
                ? Optional.empty()
                : call.best(
                                table,
                                other -> !other.key().equals(tried.candidate.key())
                                        && !other.address().isUnresolved()
                                        && (!replied || table.stateOf(other.key()) == Health.WELL))
                        .filter(picked -> retries.tryRetry(book.now()))
                        .map(picked -> new CallRoute(picked, table, tried.affinity, call, this));
    }

    CompletableFuture<Optional<IOException>> probe(Candidate candidate) {
        return context.futures().submit(() -> watch.prober.probeNow(candidate), Function.identity());
    }

    private CompletableFuture<Boolean> lookupsUnderWay(String host) {
        CompletableFuture<Boolean> ended = new CompletableFuture<>();
        Scheduler.Timer patience = context.scheduler().schedule(LAST_CHANCE, () -> ended.complete(false));
        // In this order, since the service's answer may bring an address along.
        Futures.then(lookups.lookupUnderWay().thenCompose(done -> addresses.lookupUnderWay(host)), done -> {
            patience.cancel();
            addresses.flush();
            ended.complete(true);
        });
        return ended;
    }

    private CompletableFuture<Route> failure(String cause, Affinity affinity) {
        String message = Printable.of(cause);
        if (affinity.priorities == Affinity.Priorities.PRIMARY_ONLY) {
            message += unusedStandbys().map(explanation -> ". " + explanation).orElse("");
        }
        return CompletableFuture.failedFuture(new ConnectException(message));
    }

    @Override
    public CompletableFuture<List<Route>> routes() {
        RouteTable table = book.table();
        if (table.awaited) {
            return changeOf(table, Affinity.CALLS).thenCompose(changed -> routes());
        }
        return completedFuture(Stream.concat(
                        table.selected.stream(),
                        table.all.stream()
                                .filter(candidate -> !candidate.awaited() && !table.isSelected(candidate.key())))
                .<Route>map(candidate -> new CallRoute(candidate, table, Affinity.CALLS, null, this))
                .toList());
    }

    private CompletableFuture<Boolean> changeOf(RouteTable table, Affinity affinity) {
        return context.futures()
                .submit(
                        () -> table.equals(book.table(affinity)) ? nextTable : completedFuture(true),
                        Function.identity());
    }

    @Override
    public void addListener(Runnable listener) {
        listeners.add(requireNonNull(listener, "listener"));
    }

    @Override
    public void removeListener(Runnable listener) {
        listeners.remove(listener);
    }

    @Override
    public void requestReResolution() {
        reasking.failed(book.table().selected.stream()
                .map(candidate -> candidate.endpoint().host())
                .distinct()
                .limit(MOST_SUSPECTS)
                .toList());
    }

    @Override
    public AnnouncedHosts announcedHosts() {
        return new AnnouncedHostResolver(addresses, reasking, context);
    }

    void requestReResolution(String host) {
        reasking.failed(List.of(host));
    }

    @Override
    public Optional<Route> routeOf(InetSocketAddress address) {
        return routes().getNow(List.of()).stream()
                .filter(route -> route.address().equals(address))
                .findFirst();
    }

    private void addressesChanged() {
        rebuild();
        owner.addressesChanged();
    }

    private void rebuild() {
        if (status != null) {
            begin(status);
        }
    }

    private void published(boolean newSelection) {
        reselected.compareAndSet(false, newSelection);
        context.scheduler().execute(this::tableChanged);
    }

    private void tableChanged() {
        RouteTable table = book.table();
        if (table.equals(told)) {
            return;
        }
        boolean relisted = !table.all.equals(told.all);
        boolean visible = reselected.getAndSet(false) || relisted;
        told = table;
        CompletableFuture<Boolean> awaited = nextTable;
        nextTable = new CompletableFuture<>();
        awaited.complete(true);
        watch.wake();
        watch.drain();
        if (visible) {
            listeners.forEach(context.workers()::execute);
        }
        if (relisted) {
            logUnusedStandbys();
        }
    }
}
