package io.github.dnsdiscovery.internal.health;

import static io.github.dnsdiscovery.internal.health.HostMonitor.NEVER;
import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.loop.TimeSource;
import io.github.dnsdiscovery.internal.refresh.AnswerSummary;
import io.github.dnsdiscovery.internal.selection.Ejection;
import io.github.dnsdiscovery.internal.selection.EndpointAddress;
import io.github.dnsdiscovery.internal.selection.FailoverPolicy;
import io.github.dnsdiscovery.internal.selection.Health;
import io.github.dnsdiscovery.internal.selection.RouteTable;
import io.github.dnsdiscovery.internal.selection.Selection;
import io.github.dnsdiscovery.internal.selection.Standbys;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The monitors of one service's addresses, and the {@link RouteTable} that follows from them. Any thread may report to it.
 * Its monitor is the one lock of this package, and a report that changes an address's health replaces the table before it
 * returns, so the next call already avoids an ejected address. Only a burst of changes in a large service is put off for a tick.
 */
public final class HostSet {

    /**
     * Building a table takes time in proportion to its size. So when a service has more addresses than this, only the first
     * {@link #MAX_TABLES_PER_TICK} changes within a tick each get a table, and the others share the next one.
     */
    private static final int MAX_SMALL_SERVICE = 64;

    private static final int MAX_TABLES_PER_TICK = 8;

    final ConcurrentHashMap<String, HostMonitor> monitors = new ConcurrentHashMap<>();
    final RoutingStats stats = new RoutingStats();

    /** Whether a connection has succeeded without a proxy, which shows that probes can get through. */
    volatile boolean directConnectSeen;

    private final int ejectAfter;
    private final PriorityLimits priorities;
    private final TimeSource clock;
    private final EjectionListener listener;
    private final BiConsumer<RouteTable, RouteTable> onTableReplaced;
    private volatile RouteTable table = RouteTable.EMPTY;
    private List<DiscoveredEndpoint> endpoints = List.of();
    private List<EndpointAddress> addresses = List.of();
    private AnswerSummary summary = AnswerSummary.NONE;

    /** When the table must be rebuilt even though nothing is reported. */
    private long tableExpiresNanos = NEVER;

    private long tickStartNanos;
    private int tablesInTick;

    /** {@code onTableReplaced} is given the previous and the new table, under the lock. */
    public HostSet(
            ServiceSpec spec,
            TimeSource clock,
            EjectionListener listener,
            BiConsumer<RouteTable, RouteTable> onTableReplaced) {
        this.onTableReplaced = onTableReplaced;
        this.ejectAfter = spec.ejectAfter();
        this.priorities = new PriorityLimits(spec);
        this.clock = clock;
        this.listener = listener;
    }

    public long now() {
        return clock.nanoTime();
    }

    public RouteTable table() {
        return table;
    }

    /** Returns the table, including the changes that a large service has put off until the next tick. */
    public synchronized RouteTable upToDateTable() {
        if (now() >= tableExpiresNanos) {
            rebuildTable();
        }
        return table;
    }

    public RoutingStats stats() {
        return stats;
    }

    /** Returns the number of open connections by the key of each address, including addresses that DNS has removed. */
    public Map<String, Integer> openConnections() {
        Map<String, Integer> open = new HashMap<>();
        monitors.forEach((key, host) -> open.put(key, host.connections.size()));
        return open;
    }

    /** See {@link PriorityLimits#excludedStandbys()}. */
    public synchronized Standbys excludedStandbys() {
        return priorities.excludedStandbys();
    }

    /** Returns whether a call that fails on this address must not go on to a later priority. */
    public synchronized boolean holdsPriority(String key, FailoverPolicy policy) {
        HostMonitor host = monitors.get(key);
        return host != null && priorities.holdsPriority(host, policy, now());
    }

    /** Takes the endpoints of a service that no client connects through. */
    public synchronized void setEndpoints(List<DiscoveredEndpoint> listed) {
        if (!listed.equals(table.endpoints())) {
            replaceTable(RouteTable.withoutAddresses(listed));
        }
    }

    /** Takes the endpoints and their addresses, both in order of priority. */
    public synchronized void setAddresses(
            List<DiscoveredEndpoint> newEndpoints, List<EndpointAddress> newAddresses, AnswerSummary newSummary) {
        if (newAddresses.equals(addresses)
                && newSummary.equals(summary)
                && !table.perCall().equals(Selection.PENDING)) {
            return;
        }
        // Where DNS lists an address twice, the better priority counts, so the list is read from its end.
        for (int i = newAddresses.size() - 1; i >= 0; i--) {
            EndpointAddress address = newAddresses.get(i);
            HostMonitor host = monitors.get(address.key());
            if (host == null) {
                host = monitors.computeIfAbsent(address.key(), key -> new HostMonitor(address));
                inheritEjection(host, monitors.get(address.endpoint().hostAndPort()));
            }
            host.address = address;
        }
        endpoints = newEndpoints;
        addresses = newAddresses;
        summary = newSummary;
        priorities.setStandbys(Standbys.of(newAddresses, newSummary.bestPriority()), now());
        rebuildTable();
        monitors.keySet().forEach(this::removeIfUnused);
    }

    /** An endpoint that was ejected before its address was known stays ejected until that address accepts a connection. */
    private void inheritEjection(HostMonitor resolved, @Nullable HostMonitor unresolved) {
        if (unresolved != null
                && unresolved.health.isUnreachable()
                && unresolved.address.address().isUnresolved()) {
            resolved.apply(HealthEvent.CONNECT_TIMEOUT, now(), now());
            resolved.ejectionReason = unresolved.ejectionReason;
        }
    }

    /**
     * Creates a lease and adds it to its address's monitor, without taking the lock. The map's own lock keeps it from joining a
     * monitor that is being removed. A tick can see the lease as soon as it is added, so it is complete by then.
     */
    ConnectionLease addConnection(EndpointAddress address, Function<HostMonitor, ConnectionLease> newLease) {
        ConnectionLease[] added = new ConnectionLease[1];
        monitors.compute(address.key(), (key, known) -> {
            HostMonitor host = known != null ? known : new HostMonitor(address);
            added[0] = newLease.apply(host);
            host.connections.add(added[0]);
            return host;
        });
        return added[0];
    }

    void removeIfUnused(String key) {
        assertLocked();
        if (!table.perCall().isListed(key)) {
            monitors.computeIfPresent(key, (same, host) -> host.connections.isEmpty() ? null : host);
        }
    }

    /** Reports that a client's connect was refused or timed out, which ejects the address. */
    public synchronized void connectFailed(String key, boolean refused, long startNanos, String reason) {
        HostMonitor host = monitors.get(key);
        if (host != null) {
            report(host, refused ? HealthEvent.REFUSED : HealthEvent.CONNECT_TIMEOUT, startNanos, reason);
        }
    }

    /**
     * Reports a successful call. It takes no lock in the usual case, where the address has no recent failure or probe.
     *
     * @param wasEjected whether the address was ejected when the call chose it. Only such a call can restore it
     */
    public void callSucceeded(String key, boolean wasEjected, long startNanos) {
        HostMonitor host = monitors.get(key);
        if (host == null || host.steady) {
            return;
        }
        synchronized (this) {
            boolean changesState = host.health == Health.HEALTHY ? host.hasFailedSinceLastSuccess() : wasEjected;
            if (changesState) {
                report(host, HealthEvent.CALL_SUCCEEDED, startNanos);
            }
            clientConnected(host);
        }
    }

    /** A client's own connection renews the probe budget. */
    void clientConnected(HostMonitor host) {
        assertLocked();
        host.probes.resetBudget();
        host.steady = host.health == Health.HEALTHY && !host.hasFailedSinceLastSuccess();
    }

    /** Reports a failed call, and ejects the address as an outlier once {@code eject-after} calls in a row have failed. */
    public synchronized void serverUnavailable(String key) {
        HostMonitor host = monitors.get(key);
        if (host == null) {
            return;
        }
        report(host, HealthEvent.CALL_FAILED, now());
        if (ejectAfter > 0
                && host.consecutiveFailures >= ejectAfter
                && host.health == Health.HEALTHY
                && mayEjectAnotherOutlier()) {
            report(host, HealthEvent.CONSECUTIVE_FAILURES, now(), ejectAfter + " calls in a row failed");
        }
    }

    /** At most half of the addresses are outliers. If more fail, the fault lies with the calls or with something shared. */
    private boolean mayEjectAnotherOutlier() {
        long outliers = monitors.values().stream()
                .filter(host -> host.health == Health.OUTLIER && table.perCall().isListed(host.key))
                .count();
        return 2 * (outliers + 1) <= table.perCall().size();
    }

    /** Returns a half-open outlier for the caller to send its call to, or null. Only one caller gets each. */
    public synchronized @Nullable EndpointAddress startTrialCall() {
        for (EndpointAddress address : table.halfOpen()) {
            HostMonitor host = monitors.get(address.key());
            if (host != null && host.health == Health.OUTLIER && now() >= host.ejectedUntilNanos) {
                report(host, HealthEvent.TRIAL_CALL_STARTED, now());
                tableChanged();
                return address;
            }
        }
        return null;
    }

    /** Restores every address and forgets its failures, as if a call to each had just succeeded. */
    public synchronized void resetHealth() {
        for (HostMonitor host : monitors.values()) {
            report(host, HealthEvent.CALL_SUCCEEDED, now());
            clientConnected(host);
        }
        upToDateTable();
    }

    /** Returns whether any connection to this address is open. */
    public boolean hasConnections(String key) {
        HostMonitor host = monitors.get(key);
        return host != null && !host.connections.isEmpty();
    }

    void report(HostMonitor host, HealthEvent event, long startNanos) {
        report(host, event, startNanos, host.ejectionReason);
    }

    /** @param reason is shown if the event changes the address's health */
    void report(HostMonitor host, HealthEvent event, long startNanos, String reason) {
        assertLocked();
        Health before = host.health;
        host.apply(event, startNanos, now());
        Health after = host.health;
        if (after == before || !table.perCall().isListed(host.key)) {
            return;
        }
        host.ejectionReason = reason;
        tableChanged();
        if (before == Health.HEALTHY) {
            stats.countEjection(after);
            listener.onEjected(host.address, new Ejection(after, reason));
        } else if (after == Health.HEALTHY) {
            listener.onRestored(host.address);
        }
    }

    private void tableChanged() {
        long now = now();
        if (now - tickStartNanos >= ConnectionHouseKeeper.TICK_NANOS) {
            tickStartNanos = now;
            tablesInTick = 0;
        }
        if (addresses.size() <= MAX_SMALL_SERVICE || ++tablesInTick <= MAX_TABLES_PER_TICK) {
            rebuildTable();
        } else {
            tableExpiresNanos = Math.min(tableExpiresNanos, now);
        }
    }

    /** Returns whether the table will change with time alone, so that the ticks must go on. */
    boolean hasExpiringTable() {
        assertLocked();
        return tableExpiresNanos != NEVER;
    }

    private void rebuildTable() {
        long now = now();
        List<HostMonitor> ejected = new ArrayList<>();
        Map<String, Ejection> ejections = new HashMap<>();
        List<EndpointAddress> expiredOutliers = new ArrayList<>();
        long nextOutlierExpiryNanos = NEVER;
        for (EndpointAddress address : addresses) {
            HostMonitor host = requireNonNull(monitors.get(address.key()));
            if (host.health != Health.HEALTHY) {
                ejected.add(host);
                ejections.put(host.key, new Ejection(host.health, host.ejectionReason));
            }
            if (host.health == Health.OUTLIER && now >= host.ejectedUntilNanos) {
                expiredOutliers.add(address);
            } else if (host.health == Health.OUTLIER) {
                nextOutlierExpiryNanos = Math.min(nextOutlierExpiryNanos, host.ejectedUntilNanos);
            }
        }

        // The policies mostly agree, and then share one selection.
        int callLimit = priorities.limit(ejected, FailoverPolicy.PER_CALL, now);
        int connectionLimit = priorities.limit(ejected, FailoverPolicy.PER_CONNECTION, now);
        Selection perCall = new Selection(addresses, ejections, callLimit, table.perCall());
        Selection perConnection = perCall;
        if (connectionLimit != callLimit) {
            perConnection = new Selection(
                    addresses, ejections, connectionLimit, table.selection(FailoverPolicy.PER_CONNECTION));
        }
        Selection primaryOnly = perConnection;
        Standbys excluded = priorities.excludedStandbys();
        if (!excluded.standbys().isEmpty()) {
            primaryOnly = new Selection(
                    excluded.primaries(), ejections, Integer.MAX_VALUE, table.selection(FailoverPolicy.PRIMARY_ONLY));
        }

        tableExpiresNanos = Math.min(nextOutlierExpiryNanos, priorities.nextChangeNanos(ejected, now));
        replaceTable(new RouteTable(endpoints, ejections, expiredOutliers, perCall, perConnection, primaryOnly));
    }

    private void replaceTable(RouteTable next) {
        RouteTable previous = table;
        table = next;
        onTableReplaced.accept(previous, next);
    }

    /** Returns whether DNS says that the service is not offered, as opposed to its records being missing. */
    boolean isWithdrawn() {
        assertLocked();
        return summary.withdrawn();
    }

    boolean primaryHasNoAddress() {
        assertLocked();
        return priorities.primaryHasNoAddress();
    }

    void assertLocked() {
        assert Thread.holdsLock(this) : "Health changes only under the lock of its HostSet";
    }
}
