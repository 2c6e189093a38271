package io.github.dnsdiscovery.internal.routing;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.Dialer;
import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.Router;
import io.github.dnsdiscovery.ServiceStatus;
import io.github.dnsdiscovery.internal.address.AddressCache;
import io.github.dnsdiscovery.internal.address.AnnouncedHostResolver;
import io.github.dnsdiscovery.internal.address.ReResolutionThrottle;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.health.ConnectionHouseKeeper;
import io.github.dnsdiscovery.internal.health.EjectionListener;
import io.github.dnsdiscovery.internal.health.HostSet;
import io.github.dnsdiscovery.internal.lookup.ServiceDefinition;
import io.github.dnsdiscovery.internal.refresh.CurrentStatus;
import io.github.dnsdiscovery.internal.refresh.LookupStats;
import io.github.dnsdiscovery.internal.refresh.RefreshContext;
import io.github.dnsdiscovery.internal.refresh.RefreshLoop;
import io.github.dnsdiscovery.internal.selection.EndpointAddress;
import io.github.dnsdiscovery.internal.selection.FailoverPolicy;
import io.github.dnsdiscovery.internal.selection.RouteTable;
import io.github.dnsdiscovery.internal.selection.Selection;
import io.github.dnsdiscovery.internal.socket.ConnectLoop;
import io.github.dnsdiscovery.internal.spi.AnnouncedHosts;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.internal.text.HostPort;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One service's {@link Router}. It feeds the results of DNS into the {@link HostSet}, and tells clients of each new route
 * table. Until a client {@linkplain #activate() activates} it, it looks up no address and sets no timer, so a service that
 * only supplies properties costs no further query.
 */
public final class ServiceRouter implements ClientRouter {

    /** The service that a router belongs to. */
    public interface Owner {

        /** Returns the service's status, including the state of its addresses. */
        ServiceStatus status();

        /** Is called on the event loop when the addresses of the targets, or the state of their lookups, have changed. */
        void onAddressesChanged();

        /** Is called on the event loop after the connections that a new table leaves behind were told to drain. */
        void onNewTable();
    }

    private static final Logger LOG = LoggerFactory.getLogger(ServiceRouter.class);

    /** A failure that names no address has DNS asked again for the addresses of this many selected targets. */
    private static final int MAX_RE_RESOLVED_TARGETS = 8;

    final HostSet hosts;
    final ConnectionHouseKeeper houseKeeper;
    final ReResolutionThrottle reResolution;
    final RoutePicker picker;
    private final ServiceDefinition service;
    private final RefreshContext context;
    private final RefreshLoop lookups;
    private final Owner owner;
    private final AddressCache addresses;
    private final List<Runnable> listeners = new CopyOnWriteArrayList<>();
    private final CompletableFuture<Boolean> activated = new CompletableFuture<>();
    private volatile boolean active;

    /** The result of the service's own lookups; null until the first has ended. */
    private volatile @Nullable CurrentStatus lookupStatus;

    /** Whether the selection or the list of addresses has changed since the listeners were last called. */
    private final AtomicBoolean routesChanged = new AtomicBoolean();

    // Only the event loop uses these.
    private boolean running;
    private boolean standbysLogged;
    private RouteTable lastNotified = RouteTable.EMPTY;

    public ServiceRouter(
            ServiceDefinition service,
            RefreshContext context,
            RefreshLoop lookups,
            LookupStats stats,
            Owner owner,
            EjectionListener ejections) {
        this.service = service;
        this.context = context;
        this.lookups = lookups;
        this.owner = owner;
        this.addresses = new AddressCache(service, context, stats, this::onAddressesChanged);
        this.hosts = new HostSet(service.spec(), context.scheduler(), ejections, this::onTableReplaced);
        this.reResolution = new ReResolutionThrottle(lookups, addresses, context);
        this.houseKeeper = new ConnectionHouseKeeper(service.spec(), hosts, reResolution, context);
        this.picker = new RoutePicker(this, service.spec(), context, lookups, owner::status);
    }

    /** Starts to look up and refresh the addresses of the targets. Any thread may call this, any number of times. */
    public void activate() {
        if (active) {
            return;
        }
        synchronized (this) {
            if (!active) {
                updateHosts(true);
                active = true;
                context.scheduler().execute(() -> {
                    setRunning(running);
                    applyLookupStatus();
                });
            }
        }
        activated.complete(true);
    }

    /** Runs a quick task once the router is active: at once if it is, and otherwise on the thread that activates it. */
    public void whenActive(Runnable task) {
        var unused = activated.thenRun(task);
    }

    /** Returns the policy of the client of this service that can use the fewest addresses. */
    public FailoverPolicy strictestPolicy() {
        return houseKeeper.prober().strictestPolicy();
    }

    public boolean isActive() {
        return active;
    }

    /** Takes the result of the service's own lookup. It is called on the event loop. */
    public void setLookupStatus(CurrentStatus status) {
        lookupStatus = status;
        applyLookupStatus();
    }

    private void applyLookupStatus() {
        CurrentStatus status = lookupStatus;
        if (active && status != null) {
            addresses.setTargets(status, lookups.additional());
        }
        updateHosts(false);
    }

    private void onAddressesChanged() {
        updateHosts(false);
        owner.onAddressesChanged();
    }

    /** It is synchronized so that a thread which activates the router cannot overwrite a newer result from the event loop. */
    private synchronized void updateHosts(boolean activating) {
        CurrentStatus status = lookupStatus;
        if (status == null) {
            return;
        }
        if (!active && !activating) {
            hosts.setEndpoints(status.endpoints());
            return;
        }
        List<EndpointAddress> listed = new ArrayList<>();
        for (DiscoveredEndpoint endpoint : status.endpoints()) {
            listed.addAll(EndpointAddress.of(endpoint, addresses.known(endpoint.host()), service.serverName(endpoint)));
        }
        hosts.setAddresses(status.endpoints(), listed, status.summary());
    }

    /** Suspends or resumes the lookups of addresses and the probes. It is called on the event loop. */
    public void setRunning(boolean run) {
        running = run;
        if (active) {
            addresses.setRunning(run);
            houseKeeper.setProbesEnabled(run);
        }
    }

    public AddressCache addresses() {
        return addresses;
    }

    public HostSet hosts() {
        return hosts;
    }

    RandomGenerator random() {
        return context.random();
    }

    /** Ejects every address of an endpoint, as if a connect to each had failed. */
    public void eject(DiscoveredEndpoint endpoint, Throwable cause) {
        Selection all = hosts.table().perCall();
        for (EndpointAddress address : all.listed()) {
            if (address.endpoint().port() == endpoint.port()
                    && address.endpoint().host().equals(endpoint.host())) {
                picker.routeTo(address, all).connectFailed(cause);
            }
        }
        hosts.upToDateTable();
    }

    @Override
    public CompletableFuture<Route> first() {
        return picker.first(ClientAffinity.PER_CALL);
    }

    @Override
    public CompletableFuture<List<Route>> routes() {
        return picker.routes();
    }

    @Override
    public Optional<Route> routeOf(InetSocketAddress address) {
        Selection all = hosts.table().perCall();
        String key = address.isUnresolved()
                ? new HostPort(address.getHostString(), address.getPort()).toString()
                : Addresses.format(address);
        return Optional.ofNullable(all.find(key))
                .filter(found -> !found.pending())
                .map(found -> picker.routeTo(found, all));
    }

    @Override
    public Dialer dialer() {
        return primaryOnlyDialer(ClientAffinity.PRIMARY_ONLY);
    }

    @Override
    public Dialer stickyDialer() {
        houseKeeper.prober().markAsCacheOrBroker();
        return primaryOnlyDialer(ClientAffinity.sticky());
    }

    private Dialer primaryOnlyDialer(ClientAffinity affinity) {
        if (strictestPolicy() != FailoverPolicy.PRIMARY_ONLY) {
            houseKeeper.prober().markAsPrimaryOnly();
            context.scheduler().execute(this::logUnusedStandbys);
        }
        return new ConnectLoop(() -> picker.first(affinity));
    }

    @Override
    public Dialer failoverDialer() {
        return new ConnectLoop(() -> picker.first(ClientAffinity.PER_CONNECTION));
    }

    @Override
    public void markAsDatabase() {
        houseKeeper.prober().markAsDatabase();
    }

    @Override
    public Optional<String> unusedStandbys() {
        return hosts.excludedStandbys().explain(service.spec().name());
    }

    private void logUnusedStandbys() {
        if (strictestPolicy() == FailoverPolicy.PRIMARY_ONLY && !standbysLogged) {
            unusedStandbys().ifPresent(explanation -> {
                standbysLogged = true;
                LOG.info("{}", explanation);
            });
        }
    }

    CompletableFuture<Optional<IOException>> probe(EndpointAddress address) {
        return context.futures().submit(() -> houseKeeper.prober().probeNow(address), Function.identity());
    }

    @Override
    public void requestReResolution() {
        reResolution.failed(hosts.table().perCall().selected().stream()
                .map(address -> address.endpoint().host())
                .distinct()
                .limit(MAX_RE_RESOLVED_TARGETS)
                .toList());
    }

    @Override
    public AnnouncedHosts announcedHosts() {
        return new AnnouncedHostResolver(addresses, reResolution, context);
    }

    @Override
    public void addListener(Runnable listener) {
        listeners.add(requireNonNull(listener, "listener"));
    }

    @Override
    public void removeListener(Runnable listener) {
        listeners.remove(listener);
    }

    /**
     * Acts on the current table, if that has not been done yet. It is called on the event loop. The drains are queued first,
     * so that a listener finds the connections already moving.
     */
    public void notifyOfNewTable() {
        RouteTable table = hosts.table();
        if (active && !table.equals(lastNotified)) {
            lastNotified = table;
            picker.onNewTable();
            houseKeeper.onNewTable();
            if (routesChanged.getAndSet(false)) {
                listeners.forEach(context.workers()::execute);
                logUnusedStandbys();
            }
        }
        owner.onNewTable();
    }

    /** Is called under the host set's lock. Every table is compared, so that a change which is quickly undone is still seen. */
    private void onTableReplaced(RouteTable previous, RouteTable current) {
        if (!current.perCall().selectedKeys().equals(previous.perCall().selectedKeys())
                || !current.perCall().listed().equals(previous.perCall().listed())) {
            routesChanged.set(true);
        }
        context.scheduler().execute(this::notifyOfNewTable);
    }
}
