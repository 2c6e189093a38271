package io.github.dnsdiscovery.internal.routing;

import static io.github.dnsdiscovery.internal.routing.AddressHealth.NEVER;
import static io.github.dnsdiscovery.internal.routing.AddressHealth.SECOND;
import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.address.ReResolutionThrottle;
import io.github.dnsdiscovery.internal.loop.Failures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.refresh.RefreshContext;
import io.github.dnsdiscovery.internal.routing.AddressHealth.Evidence;
import io.github.dnsdiscovery.internal.scheme.RefreshRule;
import io.github.dnsdiscovery.internal.socket.Connector;
import io.github.dnsdiscovery.internal.socket.CoreRoute;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** Acts on the health of a service's addresses as time passes: it drains, casts doubt, and cuts. It runs on the scheduler. */
final class HealthWatch {

    static final long TICK = SECOND / 10;

    /** So that a client with a lease per call does not wake the loop for each. */
    private static final long LINGER = 10 * SECOND;

    /** A client that draws from a list never takes a sick address's trial call, and gets the address back on probation. */
    private static final long TRIAL_OFFER = SECOND;

    private static final long ORDERLY_CLOSE_TIMEOUT = 2 * SECOND;

    private static final List<Affinity.Priorities> PRIORITIES = List.of(Affinity.Priorities.values());

    final Prober prober;
    private final Map<Affinity.Priorities, Long> lastReached = new EnumMap<>(Affinity.Priorities.class);
    private final HealthBook book;
    private final RefreshContext context;
    private final ReResolutionThrottle reasking;
    private final long drainTimeout;
    private final Scheduler.Timer timer;
    private volatile boolean ticking;
    private long lastBusy;

    HealthWatch(ServiceSpec spec, HealthBook book, ReResolutionThrottle reasking, RefreshContext context) {
        this.book = book;
        this.context = context;
        this.reasking = reasking;
        this.drainTimeout = spec.drainTimeout().map(RefreshRule::nanos).orElse(NEVER);
        this.prober = new Prober(spec, book, reasking, context, this::wake);
        this.timer = context.scheduler().newTimer(this::tick);
    }

    /** On any thread. */
    void opened(OpenConnection connection) {
        if (!ticking || connection.mustDrain()) {
            context.scheduler().execute(this::wake);
        }
    }

    /** On any thread. A probe is made only if there is somewhere else to go. */
    void suspect(AddressHealth address) {
        if (!address.probes.suspected
                && address.state != Health.SICK
                && book.table().hasWayOut(address.candidate.key())) {
            address.probes.suspected = true;
            context.scheduler().execute(this::wake);
        }
    }

    /** In a large service, one tick serves all that has happened in a few milliseconds. */
    void wake() {
        lastBusy = book.now();
        long soon = book.addresses.size() / 64 * (SECOND / 1000);
        if (!ticking || soon == 0) {
            ticking = true;
            timer.set(soon);
        }
    }

    /** Tells the connections that must leave, without waiting for the next tick. */
    void drain() {
        book.addresses
                .values()
                .forEach(address -> address.connections.stream()
                        .filter(OpenConnection::mustDrain)
                        .forEach(this::drain));
    }

    private void drain(OpenConnection connection) {
        if (connection.beginDrain()) {
            tell(connection.drain);
        }
    }

    private void tell(Runnable callback) {
        context.workers().execute(() -> {
            try {
                callback.run();
            } catch (RuntimeException failure) {
                Failures.log(HealthWatch.class, "Ending a connection failed", failure);
            }
        });
    }

    private void tick() {
        timer.set(TICK);
        long now = book.now();
        book.catchUp();
        RouteTable table = book.table();
        for (Affinity.Priorities priorities : PRIORITIES) {
            lastReached.put(priorities, lastReachedIn(book.table(priorities)));
        }
        for (AddressHealth address : book.addresses.values()) {
            boolean listed = table.isListed(address.candidate.key());
            watchConnections(address, listed, now);
            cutIfDead(address, now);
            if (address.state == Health.SICK && (!listed || now - address.pauseEnds >= TRIAL_OFFER)) {
                book.report(address, Evidence.PARDONED, now);
            }
            if (!listed) {
                book.dropIfGone(address.candidate.key());
            }
            lastBusy =
                    !address.connections.isEmpty() || (prober.running && address.state != Health.WELL) ? now : lastBusy;
        }
        if (prober.step(now) || (prober.running && book.hasPendingChange())) {
            lastBusy = now;
        }
        if (now - lastBusy > LINGER) {
            ticking = false;
            timer.cancel();
            // One may have come just now, and seen that there was a tick.
            if (book.addresses.values().stream().anyMatch(address -> !address.connections.isEmpty())) {
                wake();
            }
        }
    }

    /** Returns when an address that this table's clients may use last answered a probe or sent data. */
    private long lastReachedIn(RouteTable table) {
        long last = -1;
        for (AddressHealth address : book.addresses.values()) {
            if (!address.state.isOutOfReach() && table.isOpen(address.candidate.key())) {
                last = Math.max(last, Math.max(address.lastHeard, address.probes.lastSuccess));
            }
        }
        return last;
    }

    private void watchConnections(AddressHealth address, boolean listed, long now) {
        long waitingSince = NEVER;
        long departedSince = NEVER;
        for (OpenConnection connection : address.connections) {
            watch(connection, now);
            waitingSince = Math.min(waitingSince, connection.waitingSince);
            departedSince = Math.min(departedSince, connection.departedSince);
        }
        ProbeSchedule probes = address.probes;
        // Callers that give up and are replaced by others are one stall.
        long stalledSince = waitingSince == NEVER
                ? NEVER
                : Math.max(address.lastHeard, Math.min(waitingSince, probes.stall.since()));
        if (probes.stall.advance(stalledSince, now) && listed) {
            reasking.stalled(address.candidate.endpoint().host());
        }
        // Callers set this flag too, so it is only ever set here and never written back.
        if (probes.isDueForStall(listed, now) && book.table().hasWayOut(address.candidate.key())) {
            probes.suspected = true;
        }
        if (probes.departure.advance(departedSince, now)
                && now - address.lastHeard >= Math.min(SECOND, now - departedSince)) {
            probes.suspected = true;
        }
    }

    private void watch(OpenConnection connection, long now) {
        CoreRoute.OwnSocket socket = connection.socket;
        long waitingSince = connection.waitingSince;
        if (socket != null && socket.isDropped()) {
            connection.close();
        } else if (waitingSince != connection.stallTold && now - waitingSince >= ProbeSchedule.STALL.first()) {
            connection.stallTold = waitingSince;
            tellOfStall(connection);
        } else if (connection.isReadOverdue(now)) {
            tellOfStall(connection);
            ProbeSchedule probes = connection.address.probes;
            if (probes.hasBudgetForSlowCall(now)
                    && book.table(connection.priorities()).hasWayOut(connection.address.candidate.key())) {
                probes.suspected = true;
            }
        }
        if (connection.mustDrain()) {
            drain(connection);
        }
        connection.departedSince = connection.hasDeparted() ? Math.min(connection.departedSince, now) : NEVER;
        if (connection.departedSince != NEVER && now - connection.departedSince >= drainTimeout) {
            endAfterDrainTimeout(connection, now - connection.departedSince - drainTimeout);
        }
    }

    private void tellOfStall(OpenConnection connection) {
        Runnable task = connection.onStall;
        if (task != null) {
            tell(task);
        }
    }

    /** A client on one of our sockets first gets the chance to close its connection in an orderly way. */
    private void endAfterDrainTimeout(OpenConnection connection, long overdueNanos) {
        CoreRoute.OwnSocket socket = connection.socket;
        if (socket == null || (connection.drainTimedOut && overdueNanos >= ORDERLY_CLOSE_TIMEOUT)) {
            cut(connection);
        } else if (!connection.drainTimedOut) {
            connection.drainTimedOut = true;
            tell(socket::drainTimedOut);
        }
    }

    /**
     * Aborts a connection to a dead address only if a probe failed after its client got an alternative. After an outage of our
     * own network the addresses recover moments apart, and the first to answer must not get the others' connections aborted.
     */
    private void cutIfDead(AddressHealth address, long now) {
        ProbeSchedule probes = address.probes;
        boolean dead = address.state == Health.DEAD && address.lastHeard <= address.silentSince;
        probes.clientHasAlternative = false;
        for (OpenConnection connection : address.connections) {
            boolean removed = !book.table(connection.priorities()).isListed(address.candidate.key());
            if (!removed && requireNonNull(lastReached.get(connection.priorities())) <= address.silentSince) {
                connection.alternativeSince = NEVER;
                continue;
            }
            connection.alternativeSince = Math.min(connection.alternativeSince, now);
            probes.clientHasAlternative = true;
            // A caller that has yet to read what came is not blocked.
            if (dead
                    && !connection.proxied
                    && probes.ended - connection.alternativeSince >= Connector.TIMEOUT / 2
                    && (connection.socket == null || !connection.socket.hasUnread())) {
                cut(connection);
            }
        }
    }

    private void cut(OpenConnection connection) {
        boolean news = connection.beginDrain();
        if (connection.end(true)) {
            if (news) {
                tell(connection.drain);
            }
            tell(connection.abort);
        }
    }
}
