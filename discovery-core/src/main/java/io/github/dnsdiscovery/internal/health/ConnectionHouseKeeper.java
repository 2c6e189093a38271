package io.github.dnsdiscovery.internal.health;

import static io.github.dnsdiscovery.internal.health.HostMonitor.NEVER;

import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.address.ReResolutionThrottle;
import io.github.dnsdiscovery.internal.loop.Failures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.refresh.RefreshContext;
import io.github.dnsdiscovery.internal.scheme.RefreshRule;
import io.github.dnsdiscovery.internal.selection.FailoverPolicy;
import io.github.dnsdiscovery.internal.selection.Health;
import io.github.dnsdiscovery.internal.selection.RouteTable;
import io.github.dnsdiscovery.internal.selection.Selection;
import io.github.dnsdiscovery.internal.socket.Connector;
import io.github.dnsdiscovery.internal.socket.SocketHandle;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Acts on a service's open connections as time passes. On each tick it tells those that should move to drain, has the
 * addresses of stalled ones probed, and aborts those whose server is dead. Ticks run on the event loop, under the
 * {@link HostSet}'s lock, and only while there is something to watch. The clients' tasks run on worker threads.
 */
public final class ConnectionHouseKeeper {

    static final long TICK_NANOS = Duration.ofMillis(100).toNanos();
    private static final long SECOND_NANOS = Duration.ofSeconds(1).toNanos();

    /** The ticks go on for this long after the last connection, so that a client with a lease per call need not restart them. */
    private static final long IDLE_TIMEOUT_NANOS = Duration.ofSeconds(10).toNanos();

    /** A client that chooses from a list makes no trial call, so an outlier that gets none for this long is restored. */
    private static final long TRIAL_CALL_TIMEOUT_NANOS = SECOND_NANOS;

    private static final long ORDERLY_CLOSE_TIMEOUT_NANOS =
            Duration.ofSeconds(2).toNanos();

    private final HostSet hosts;
    private final Prober prober;
    private final RefreshContext context;
    private final ReResolutionThrottle reResolution;
    private final long drainTimeoutNanos;
    private final Scheduler.Timer timer;
    private volatile boolean ticking;
    private boolean probesEnabled;
    private long lastBusyNanos;

    public ConnectionHouseKeeper(
            ServiceSpec spec, HostSet hosts, ReResolutionThrottle reResolution, RefreshContext context) {
        this.hosts = hosts;
        this.context = context;
        this.reResolution = reResolution;
        this.drainTimeoutNanos = spec.drainTimeout().map(RefreshRule::nanos).orElse(NEVER);
        this.prober = new Prober(spec, hosts, reResolution, context.connector(), this::tickSoon);
        this.timer = context.scheduler().newTimer(this::tick);
    }

    public Prober prober() {
        return prober;
    }

    /** Registers a connection. Any thread may call this. For a healthy and selected address, it does not take the host set's lock. */
    public ConnectionLease register(
            ConnectionLease.Origin origin, Runnable drain, Runnable abort, @Nullable SocketHandle socket) {
        ConnectionLease connection = hosts.addConnection(
                origin.target(), host -> new ConnectionLease(hosts, host, origin, drain, abort, socket));
        if (!ticking || (!connection.isWhereNewConnectionsGo() && shouldDrain(connection))) {
            context.scheduler().execute(this::tickSoon);
        }
        return connection;
    }

    private boolean shouldDrain(ConnectionLease connection) {
        synchronized (hosts) {
            return connection.shouldDrain();
        }
    }

    /** Has an address probed because a call to it has failed, unless its callers have nowhere else to go. Any thread may call this. */
    public void requestProbe(String key) {
        synchronized (hosts) {
            HostMonitor host = hosts.monitors.get(key);
            if (host != null
                    && !host.probes.requested
                    && host.health != Health.OUTLIER
                    && hosts.table().perCall().hasAlternativeTo(key)) {
                host.probes.requested = true;
                context.scheduler().execute(this::tickSoon);
            }
        }
    }

    /** Suspends or resumes the probes. It is called on the event loop. */
    public void setProbesEnabled(boolean enabled) {
        synchronized (hosts) {
            probesEnabled = enabled;
            tickSoon();
        }
    }

    /** Tells the connections that a new table has left behind to drain, without waiting for a tick. It is called on the event loop. */
    public void onNewTable() {
        synchronized (hosts) {
            tickSoon();
            hosts.monitors.values().forEach(host -> host.connections.forEach(this::drainIfNeeded));
        }
    }

    /**
     * Ticks at once in a service of fewer than 64 addresses. A tick of a larger one is costly, so there the next regular tick
     * serves, or if none is running, one after a millisecond for every 64 addresses.
     */
    private void tickSoon() {
        synchronized (hosts) {
            lastBusyNanos = hosts.now();
            long delayNanos = TimeUnit.MILLISECONDS.toNanos(hosts.monitors.size() / 64);
            if (!ticking || delayNanos == 0) {
                ticking = true;
                timer.set(delayNanos);
            }
        }
    }

    private void tick() {
        // The timer is set first, so that the ticks go on whatever this one throws.
        timer.set(TICK_NANOS);
        List<Runnable> connects = new ArrayList<>(0);
        synchronized (hosts) {
            long now = hosts.now();
            boolean busy = inspectHosts(now);
            if (probesEnabled && (prober.prepareDueProbes(now, connects) || hosts.hasExpiringTable())) {
                busy = true;
            }
            if (busy) {
                lastBusyNanos = now;
            } else if (now - lastBusyNanos > IDLE_TIMEOUT_NANOS) {
                stopTicking();
            }
        }
        // Opening hundreds of sockets takes a while, and a client that reports a failure must not wait for that.
        connects.forEach(Runnable::run);
    }

    private void stopTicking() {
        ticking = false;
        timer.cancel();
        // A connection that was registered just now may have seen that the ticks were still running.
        if (hosts.monitors.values().stream().anyMatch(host -> !host.connections.isEmpty())) {
            tickSoon();
        }
    }

    /** Returns whether any address needs further ticks. */
    private boolean inspectHosts(long now) {
        RouteTable table = hosts.upToDateTable();
        Map<FailoverPolicy, Long> lastAnswers = new EnumMap<>(FailoverPolicy.class);
        boolean busy = false;
        for (HostMonitor host : hosts.monitors.values()) {
            boolean listed = table.perCall().isListed(host.key);
            inspectConnections(host, listed, now);
            abortIfDead(host, lastAnswers, now);
            if (host.health == Health.OUTLIER
                    && (!listed || now - host.ejectedUntilNanos >= TRIAL_CALL_TIMEOUT_NANOS)) {
                hosts.report(host, HealthEvent.EJECTION_EXPIRED, now);
            }
            if (!listed) {
                hosts.removeIfUnused(host.key);
            }
            if (!host.connections.isEmpty() || (probesEnabled && host.health != Health.HEALTHY)) {
                busy = true;
            }
        }
        return busy;
    }

    private void inspectConnections(HostMonitor host, boolean listed, long now) {
        long awaitingSinceNanos = NEVER;
        long supersededSinceNanos = NEVER;
        for (ConnectionLease connection : host.connections) {
            inspect(connection, now);
            awaitingSinceNanos = Math.min(awaitingSinceNanos, connection.awaitingSinceNanos);
            supersededSinceNanos = Math.min(supersededSinceNanos, connection.supersededSinceNanos);
        }
        ProbeSchedule probes = host.probes;
        long stalledSinceNanos = NEVER;
        if (awaitingSinceNanos != NEVER) {
            // When callers time out and others take their place, the stall goes on. Only data from the address ends it.
            stalledSinceNanos =
                    Math.max(host.lastReadNanos, Math.min(awaitingSinceNanos, probes.stallTimer.sinceNanos()));
        }
        if (probes.stallTimer.poll(stalledSinceNanos, now) && listed) {
            reResolution.stalled(host.address.endpoint().host());
        }
        if (probes.isStallProbeDue(listed, now) && hosts.table().perCall().hasAlternativeTo(host.key)) {
            probes.requested = true;
        }
        // DNS often drops an address because it has died, so one with draining connections is probed unless it sends
        // data.
        if (probes.drainTimer.poll(supersededSinceNanos, now)
                && now - host.lastReadNanos >= Math.min(SECOND_NANOS, now - supersededSinceNanos)) {
            probes.requested = true;
        }
    }

    private void inspect(ConnectionLease connection, long now) {
        long awaitingSinceNanos = connection.awaitingSinceNanos;
        if (connection.socket != null && connection.socket.isGarbageCollected()) {
            connection.close();
        } else if (awaitingSinceNanos != connection.notifiedStallNanos
                && now - awaitingSinceNanos >= ProbeSchedule.STALL_NANOS) {
            connection.notifiedStallNanos = awaitingSinceNanos;
            runOnWorker(connection.stallTask);
        } else if (connection.pollSilentRead(now)) {
            runOnWorker(connection.stallTask);
            HostMonitor host = connection.host;
            if (host.probes.hasBudgetForSlowCall(now)
                    && hosts.table().selection(connection.policy).hasAlternativeTo(host.key)) {
                host.probes.requested = true;
            }
        }
        drainIfNeeded(connection);
        if (connection.isRemovedOrSuperseded()) {
            connection.supersededSinceNanos = Math.min(connection.supersededSinceNanos, now);
            enforceDrainTimeout(connection, now - connection.supersededSinceNanos);
        } else {
            connection.supersededSinceNanos = NEVER;
        }
    }

    private void drainIfNeeded(ConnectionLease connection) {
        if (!connection.draining && connection.shouldDrain()) {
            connection.draining = true;
            runOnWorker(connection.drainTask);
        }
    }

    /** A client on one of the core's own sockets first gets the chance to close its connection in an orderly way. */
    private void enforceDrainTimeout(ConnectionLease connection, long elapsedNanos) {
        if (elapsedNanos < drainTimeoutNanos) {
            return;
        }
        SocketHandle socket = connection.socket;
        if (socket != null && !connection.drainTimedOut) {
            connection.drainTimedOut = true;
            runOnWorker(socket::closeAfterDrainTimeout);
        } else if (socket == null || elapsedNanos - drainTimeoutNanos >= ORDERLY_CLOSE_TIMEOUT_NANOS) {
            abort(connection);
        }
    }

    /**
     * Aborts the connections to a dead address, but only if a probe has failed after their client got an alternative. After an
     * outage of our own network the addresses recover moments apart, and the first to answer must not get the others'
     * connections aborted.
     *
     * @param lastAnswers a cache of {@link #lastAnswerNanos} for this tick
     */
    private void abortIfDead(HostMonitor host, Map<FailoverPolicy, Long> lastAnswers, long now) {
        boolean dead = host.health == Health.DEAD && host.isStillUnresponsive();
        host.probes.hasAbortableConnection = false;
        for (ConnectionLease connection : host.connections) {
            boolean removed = !hosts.table().selection(connection.policy).isListed(host.key);
            boolean anotherAnswers = host.unresponsiveSinceNanos != NEVER
                    && lastAnswers.computeIfAbsent(connection.policy, this::lastAnswerNanos)
                            > host.unresponsiveSinceNanos;
            if (!removed && !anotherAnswers) {
                connection.alternativeSinceNanos = NEVER;
                if (probesEnabled && host.isStillUnresponsive() && !connection.proxied) {
                    prober.searchForAlternative(connection.policy, now);
                }
                continue;
            }
            connection.alternativeSinceNanos = Math.min(connection.alternativeSinceNanos, now);
            if (connection.proxied) {
                continue;
            }
            host.probes.hasAbortableConnection = true;
            boolean probedSince = host.probes.lastEndNanos - connection.alternativeSinceNanos >= Connector.TIMEOUT / 2;
            // A caller that still has data to read is not blocked.
            if (dead && probedSince && (connection.socket == null || !connection.socket.hasUnreadData())) {
                abort(connection);
            }
        }
    }

    /** Returns when an address that such a client may use last answered a probe or sent data. */
    private long lastAnswerNanos(FailoverPolicy policy) {
        Selection selection = hosts.table().selection(policy);
        long last = -1;
        for (HostMonitor host : hosts.monitors.values()) {
            if (!host.health.isUnreachable() && selection.isAllowed(host.key)) {
                last = Math.max(last, Math.max(host.lastReadNanos, host.probes.lastSuccessNanos));
            }
        }
        return last;
    }

    /** A client is always told to drain, even if it is told to abort right afterwards. */
    private void abort(ConnectionLease connection) {
        boolean wasDraining = connection.draining;
        connection.draining = true;
        if (connection.remove(true)) {
            if (!wasDraining) {
                runOnWorker(connection.drainTask);
            }
            runOnWorker(connection.abortTask);
        }
    }

    private void runOnWorker(@Nullable Runnable task) {
        if (task == null) {
            return;
        }
        context.workers().execute(() -> {
            try {
                task.run();
            } catch (RuntimeException failure) {
                Failures.log(
                        ConnectionHouseKeeper.class,
                        "A client failed to drain or close one of its connections",
                        failure);
            }
        });
    }
}
