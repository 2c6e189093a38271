package io.github.dnsdiscovery.internal.routing;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.Retry;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.Router;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.internal.address.AddressBook;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.lookup.ServiceDefinition;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.refresh.CurrentStatus;
import io.github.dnsdiscovery.internal.refresh.LookupStats;
import io.github.dnsdiscovery.internal.refresh.RefreshContext;
import io.github.dnsdiscovery.internal.refresh.RefreshLoop;
import io.github.dnsdiscovery.internal.scheme.RefreshRule;
import io.github.dnsdiscovery.internal.selection.RetryBudget;
import io.github.dnsdiscovery.internal.text.Printable;
import java.net.ConnectException;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One service's connection layer. It hands out routes, and passes what clients report to the part that deals with it. */
public final class ServiceRouter implements Router {

    /** How long a call that has tried everything waits for the lookup that its failure has started. */
    private static final long LAST_CHANCE = Probe.SECOND / 4;

    /** A failure that names no route asks for the addresses of so many targets. */
    private static final int MOST_SUSPECTS = 8;

    final ConnectionWatch connections;
    final Outliers outliers;
    private final ServiceDefinition service;
    private final RefreshContext context;
    private final RefreshLoop lookups;
    private final RouterOwner owner;
    private final AddressBook addresses;
    private final Ejections ejections;
    private final HealthChecks checks;
    private final Reasking reasking;
    private final Advice advice;
    private final @Nullable RetryBudget retries;
    private final List<Runnable> listeners = new CopyOnWriteArrayList<>();
    private final Set<String> doubtsQueued = ConcurrentHashMap.newKeySet();
    private volatile boolean tls;
    private @Nullable List<DiscoveredEndpoint> endpoints;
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
        this.addresses = new AddressBook(service, context, stats, this::addressesChanged);
        this.ejections = new Ejections(
                service.spec().name(), owner, () -> context.scheduler().execute(this::tableChanged));
        this.reasking = new Reasking(lookups, addresses, context);
        this.advice = new Advice(service);
        this.outliers = new Outliers(service.spec().ejectAfter(), ejections, context.scheduler());
        this.retries = service.spec().retry() == Retry.SAFE ? new RetryBudget() : null;
        this.connections = new ConnectionWatch(ejections, context, this::newWatch);
        Duration interval = service.spec().checkInterval().orElse(Duration.ZERO);
        this.checks = new HealthChecks(
                ejections,
                context,
                interval.toDays() < 365 ? interval.toNanos() : RefreshRule.FOREVER,
                this::probeFailed,
                connections::hasConnections);
    }

    /** Gives a new router its first table, on any thread. */
    public void begin(List<DiscoveredEndpoint> inOrder) {
        ejections.setCandidates(inOrder, candidates(inOrder));
    }

    /** On the scheduler. */
    public void setStatus(CurrentStatus status) {
        addresses.setTargets(status, lookups.additional());
        endpoints = status.endpoints();
        rebuild();

        advice.checkNames(status.endpoints(), tls);
    }

    /** On the scheduler. */
    public void setRunning(boolean run) {
        addresses.setRunning(run);
        checks.setRunning(run);
    }

    /** On the scheduler. Runs a listener's task once the connections have been told, so that it finds them moving. */
    public void afterDrains(Runnable task) {
        connections.drainDeparted();
        connections.afterDrains(task);
    }

    public AddressBook addresses() {
        return addresses;
    }

    /** The reasons by {@code host:port}. */
    public Map<String, String> ejected() {
        return ejections.byEndpoint();
    }

    public Map<String, Map<String, Long>> connectionsByEndpoint() {
        Map<String, Long> open = connections.countByAddress();
        Map<String, Map<String, Long>> byEndpoint = new HashMap<>();
        for (Candidate candidate : table().all) {
            if (!candidate.address().isUnresolved()) {
                byEndpoint
                        .computeIfAbsent(candidate.endpoint().hostAndPort(), absent -> new LinkedHashMap<>())
                        .put(
                                Addresses.format(candidate.address().getAddress()),
                                open.getOrDefault(candidate.key(), 0L));
            }
        }
        return byEndpoint;
    }

    /** Ejects every address of an endpoint. */
    public void eject(DiscoveredEndpoint endpoint, Throwable cause) {
        List<Candidate> failed = table().all.stream()
                .filter(candidate -> candidate.endpoint().port() == endpoint.port()
                        && candidate.endpoint().host().equals(endpoint.host()))
                .toList();
        if (!failed.isEmpty()) {
            connectFailed(failed, cause);
        }
    }

    @Override
    public CompletableFuture<Route> first() {
        RouteTable table = table();
        Candidate picked = table.pick(context.random());
        if (picked != null) {
            if (retries != null) {
                retries.countCall(now());
            }
            CallRoute trial = outliers.trial(table, outlier -> new CallRoute(outlier, table, null, this));
            return completedFuture(trial != null ? trial : new CallRoute(picked, table, null, this));
        }
        if (table.awaited) {
            return changeOf(table).thenCompose(changed -> first());
        }
        askAgain();
        return failure("Service " + service.spec().name() + " has no endpoint: "
                + owner.status().lastError().orElse("it was cancelled."));
    }

    CompletableFuture<Route> after(CallRoute tried, boolean mayWaitForDns) {
        RouteTable table = table();
        Candidate picked = tried.hasWaitedEnough() ? null : table.pickAmong(tried.untried(), context.random());
        if (picked != null) {
            return picked.awaited()
                    ? changeOf(table).thenCompose(changed -> after(tried, mayWaitForDns))
                    : completedFuture(new CallRoute(picked, table, tried, this));
        }
        if (mayWaitForDns && !tried.hasWaitedEnough() && owner.status().state() == ServiceState.FRESH) {
            return context.futures()
                    .submit(() -> lookupsUnderWay(tried.endpoint().host()), Function.identity())
                    .thenCompose(ended -> after(tried, false));
        }
        return failure("No endpoint of service " + service.spec().name() + " takes a connection; tried "
                + tried.describeTried());
    }

    /** A reply, even a 503, is not given up for an address that is ejected. */
    Optional<Route> retry(CallRoute tried, boolean replied) {
        if (retries == null) {
            return Optional.empty();
        }
        RouteTable table = table();
        Candidate picked = table.pickAmong(
                tried.untried()
                        .and(other -> !other.key().equals(tried.candidate.key())
                                && !other.address().isUnresolved()
                                && !(replied && table.isEjected(other.key()))),
                context.random());
        return picked != null && retries.tryRetry(now())
                ? Optional.of(new CallRoute(picked, table, tried, this))
                : Optional.empty();
    }

    private CompletableFuture<Boolean> lookupsUnderWay(String host) {
        CompletableFuture<Boolean> ended = new CompletableFuture<>();
        Scheduler.Timer patience = context.scheduler().schedule(LAST_CHANCE, () -> ended.complete(false));
        Futures.then(Futures.all(List.of(lookups.lookupUnderWay(), addresses.lookupUnderWay(host))), done -> {
            patience.cancel();
            addresses.flush();
            ended.complete(true);
        });
        return ended;
    }

    private static CompletableFuture<Route> failure(String message) {
        return CompletableFuture.failedFuture(new ConnectException(Printable.of(message)));
    }

    @Override
    public CompletableFuture<List<Route>> routes() {
        RouteTable table = table();
        if (table.awaited) {
            return changeOf(table).thenCompose(changed -> routes());
        }
        return completedFuture(Stream.concat(
                        table.selected.stream(),
                        table.all.stream()
                                .filter(candidate -> !candidate.awaited() && !table.isSelected(candidate.key())))
                .<Route>map(candidate -> new CallRoute(candidate, table, null, this))
                .toList());
    }

    private CompletableFuture<Boolean> changeOf(RouteTable table) {
        return context.futures()
                .submit(() -> table.equals(table()) ? nextTable : completedFuture(true), Function.identity());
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
    public void askAgain() {
        reasking.failed(table().selected.stream()
                .map(candidate -> candidate.endpoint().host())
                .distinct()
                .limit(MOST_SUSPECTS)
                .toList());
    }

    /** Asks for the service alone. */
    public void rescanSoon() {
        reasking.failed(List.of());
    }

    /** Asks for the service, and for one host's addresses. */
    public void askAgain(String host) {
        reasking.failed(List.of(host));
    }

    @Override
    public void usingTls() {
        if (!tls) {
            tls = true;
            context.scheduler().execute(() -> advice.checkNames(requireNonNullElse(endpoints, List.of()), true));
        }
    }

    RouteTable table() {
        return ejections.table();
    }

    long now() {
        return context.scheduler().nanoTime();
    }

    void connectFailed(List<Candidate> failed, Throwable cause) {
        String reason = "a client got no connection (" + Causes.name(cause) + ")";
        ejections.eject(
                failed.stream().collect(Collectors.toMap(Candidate::key, candidate -> reason, (one, same) -> one)));
        askAgain(failed.get(0).endpoint().host());
    }

    void callFailed(Candidate candidate) {
        askAgain(candidate.endpoint().host());
        if (doubtsQueued.add(candidate.key())) {
            context.scheduler().execute(() -> {
                doubtsQueued.remove(candidate.key());
                if (table().isListed(candidate.key())) {
                    checks.doubtSoon(candidate);
                }
            });
        }
    }

    private AddressWatch newWatch(Candidate candidate) {
        return new AddressWatch(
                candidate, checks, silent -> reasking.stalled(silent.endpoint().host()));
    }

    /** While another address serves, a dead one is no reason to keep asking. */
    private void probeFailed(String key) {
        connections.wake();
        if (!table().hasUsable()) {
            table().at(key).forEach(candidate -> askAgain(candidate.endpoint().host()));
        }
    }

    private void addressesChanged() {
        rebuild();
        owner.addressesChanged();
    }

    private void rebuild() {
        if (endpoints != null) {
            begin(endpoints);
        }
    }

    private List<Candidate> candidates(List<DiscoveredEndpoint> inOrder) {
        return inOrder.stream()
                .flatMap(endpoint ->
                        Candidate.of(endpoint, addresses.known(endpoint.host()), service.serverName(endpoint)).stream())
                .toList();
    }

    private void tableChanged() {
        RouteTable table = table();
        if (table.equals(told)) {
            return;
        }
        boolean visible = table.generation != told.generation || !table.all.equals(told.all);
        told = table;
        CompletableFuture<Boolean> awaited = nextTable;
        nextTable = new CompletableFuture<>();
        awaited.complete(true);
        checks.wake();
        connections.drainDeparted();
        if (visible) {
            listeners.forEach(context.workers()::execute);
        }
        advice.noteAddresses(table, now());
    }
}
