package io.github.dnsdiscovery.internal.health;

import static io.github.dnsdiscovery.internal.health.HostMonitor.NEVER;
import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.address.ReResolutionThrottle;
import io.github.dnsdiscovery.internal.scheme.RefreshRule;
import io.github.dnsdiscovery.internal.selection.EndpointAddress;
import io.github.dnsdiscovery.internal.selection.FailoverPolicy;
import io.github.dnsdiscovery.internal.selection.Health;
import io.github.dnsdiscovery.internal.socket.Connector;
import io.github.dnsdiscovery.internal.spi.Causes;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Starts the probes that are due, and reports their results to the {@link HostSet}. A probe is a TCP connect that is closed
 * at once. Probes start and end on the event loop, and the state here is guarded by the host set's lock.
 */
public final class Prober {

    /** A probe costs a socket, and no thread. */
    private static final int MAX_CONCURRENT_PROBES = 256;

    private enum Purpose {
        /** The address is unreachable, or a call to it has failed or stalled. */
        PROBE,

        /** {@code check-interval} has passed. */
        CHECK,

        /** A control probe goes to a reachable address, to tell a dead server from a fault in our own network. */
        CONTROL
    }

    private final HostSet hosts;
    private final ReResolutionThrottle reResolution;
    private final Connector connector;
    private final Runnable wakeHouseKeeper;
    private final long checkIntervalNanos;
    private ProbeBudget budget = ProbeBudget.UNLIMITED_CHECKS;

    /** The strictest policy that a client of this service uses. DNS is asked again while such a client has no reachable address. */
    private volatile FailoverPolicy strictestPolicy = FailoverPolicy.PER_CALL;

    private long lastSuccessNanos = -1;
    private long lastControlFailureNanos = -1;

    /** The earliest time for the next control probe that looks for an alternative. They are made one after another. */
    private long nextSearchNanos;

    /** Whether the next tick sends a control probe to any listed address, to learn whether probes get through at all. */
    private boolean controlProbeWanted;

    /** The policies for which the next tick sends a control probe, to find an alternative to an unresponsive address. */
    private final Set<FailoverPolicy> alternativeWanted = EnumSet.noneOf(FailoverPolicy.class);

    Prober(
            ServiceSpec spec,
            HostSet hosts,
            ReResolutionThrottle reResolution,
            Connector connector,
            Runnable wakeHouseKeeper) {
        this.hosts = hosts;
        this.reResolution = reResolution;
        this.connector = connector;
        this.wakeHouseKeeper = wakeHouseKeeper;
        this.checkIntervalNanos = spec.checkInterval().map(RefreshRule::nanos).orElse(NEVER);
    }

    public void markAsDatabase() {
        synchronized (hosts) {
            budget = ProbeBudget.LIMITED;
        }
    }

    public void markAsCacheOrBroker() {
        synchronized (hosts) {
            if (budget != ProbeBudget.LIMITED) {
                budget = ProbeBudget.UNLIMITED;
            }
        }
    }

    public void markAsPrimaryOnly() {
        synchronized (hosts) {
            strictestPolicy = FailoverPolicy.PRIMARY_ONLY;
        }
    }

    public FailoverPolicy strictestPolicy() {
        return strictestPolicy;
    }

    /** Has a control probe sent, on this tick, to an address that such a client could use in place of an unresponsive one. */
    void searchForAlternative(FailoverPolicy policy, long now) {
        hosts.assertLocked();
        if (now >= nextSearchNanos) {
            alternativeWanted.add(policy);
        }
    }

    /**
     * Marks the probes that are due as started, and returns whether more will be due even if no address is ejected.
     *
     * @param connects receives the connect of each probe, which the caller runs after it has released the lock
     */
    boolean prepareDueProbes(long now, List<Runnable> connects) {
        hosts.assertLocked();
        List<HostMonitor> due = new ArrayList<>(0);
        HostMonitor control = null;
        int free = MAX_CONCURRENT_PROBES;
        boolean moreToDo = checkIntervalNanos != NEVER;
        for (HostMonitor host : hosts.monitors.values()) {
            ProbeSchedule probes = host.probes;
            if (host.address.address().isUnresolved()) {
                continue;
            }
            if (probes.requested) {
                moreToDo = true;
            }
            if (probes.mayStart(now) && (probes.isProbeDue(host, now) || isCheckDue(host, now))) {
                due.add(host);
            } else if (probes.inFlight != null) {
                free--;
            } else if (suitsControlProbe(host, now)
                    && (control == null || probes.lastStartNanos < control.probes.lastStartNanos)) {
                control = host;
            }
        }
        controlProbeWanted = false;
        alternativeWanted.clear();
        due.sort(Comparator.comparing((HostMonitor host) -> !host.probes.isUrgent(host, now))
                .thenComparingLong(host -> host.probes.lastEndNanos));
        due.stream()
                .limit(Math.max(0, free))
                .forEach(host ->
                        connects.add(prepare(host, host.probes.isProbeDue(host, now) ? Purpose.PROBE : Purpose.CHECK)));
        if (control != null) {
            nextSearchNanos = now + Connector.TIMEOUT;
            connects.add(prepare(control, Purpose.CONTROL));
        }
        return moreToDo;
    }

    /** An outlier accepts connections, so a check could say nothing about it. */
    private boolean isCheckDue(HostMonitor host, long now) {
        return checkIntervalNanos != NEVER
                && host.health != Health.OUTLIER
                && hosts.table().perCall().isListed(host.key)
                && !"udp".equals(host.address.endpoint().uri().getScheme())
                && host.probes.isCheckDue(checkIntervalNanos, budget, now);
    }

    private boolean suitsControlProbe(HostMonitor host, long now) {
        if (host.health.isUnreachable() || !host.probes.hasBudget(now)) {
            return false;
        }
        for (FailoverPolicy policy : alternativeWanted) {
            if (hosts.table().selection(policy).isAllowed(host.key)) {
                return true;
            }
        }
        return controlProbeWanted && hosts.table().perCall().isListed(host.key);
    }

    /** Probes an address for a client that waits for the result, which is empty on success. It is called on the event loop. */
    public CompletableFuture<Optional<IOException>> probeNow(EndpointAddress address) {
        Runnable connect = () -> {};
        CompletableFuture<Optional<IOException>> result;
        synchronized (hosts) {
            HostMonitor host = hosts.monitors.get(address.key());
            if (host == null || address.address().isUnresolved()) {
                return completedFuture(
                        Optional.of(new UnknownHostException("DNS lists no address for " + address.label())));
            }
            if (host.probes.inFlight == null && host.probes.hasBudget(hosts.now())) {
                connect = prepare(host, Purpose.PROBE);
            }
            result = requireNonNullElse(host.probes.inFlight, completedFuture(Optional.empty()));
        }
        connect.run();
        return result;
    }

    /** Records the start of a probe, and returns the task that makes its connection. */
    private Runnable prepare(HostMonitor host, Purpose purpose) {
        CompletableFuture<Optional<IOException>> result = new CompletableFuture<>();
        long startNanos = hosts.now();
        host.probes.inFlight = result;
        host.probes.lastStartNanos = startNanos;
        InetSocketAddress address = host.address.address();
        return () -> connector.tryConnection(address, failure -> {
            try {
                synchronized (hosts) {
                    // The next successful call must take the lock, to renew the budget that this probe may use.
                    host.steady = false;
                    if (result.isDone()) {
                        onLateAnswer(host, startNanos, failure.orElse(null));
                    } else if (host.probes.lastStartNanos == startNanos) {
                        onResult(host, purpose, failure.orElse(null));
                    }
                }
            } finally {
                // If the probe could not be made, a client that waits for it goes on to try the address itself.
                result.complete(failure.filter(cause -> !(cause instanceof Connector.NotAttempted)));
            }
        });
    }

    /** An answer after the probe's timeout, even a refusal, shows that the host is alive. */
    private void onLateAnswer(HostMonitor host, long startNanos, @Nullable IOException failure) {
        if (failure == null) {
            host.probes.onSuccess(false, budget, hosts.now());
        }
        if (host.health.isUnresponsive() && (failure == null || Causes.isRefusal(failure, true))) {
            hosts.report(host, failure == null ? HealthEvent.DATA_RECEIVED : HealthEvent.REFUSED, startNanos);
        }
    }

    private void onResult(HostMonitor host, Purpose purpose, @Nullable IOException failure) {
        long now = hosts.now();
        ProbeSchedule probes = host.probes;
        if (failure instanceof Connector.NotAttempted) {
            probes.onNotAttempted();
            return;
        }
        // Behind a proxy every probe fails. So a failed control probe counts against its address only if a direct
        // connection has succeeded before, or if a call to that address has failed meanwhile.
        boolean failureCounts = purpose != Purpose.CONTROL || probes.requested || hosts.directConnectSeen;
        probes.onEnd(host.health.isUnreachable(), now);
        wakeHouseKeeper.run();
        if (failure == null) {
            probes.onSuccess(purpose == Purpose.CHECK, budget, now);
            onSuccess(host, now);
        } else if (failureCounts) {
            onFailure(host, failure, now);
        } else {
            lastControlFailureNanos = now;
        }
    }

    /**
     * Restores the address, with one exception. After an outage of our own network, a standby must not be restored before its
     * primary. So if the first address to answer has unresponsive ones of a better priority, all are probed once more first.
     */
    private void onSuccess(HostMonitor host, long now) {
        boolean firstAfterOutage = host.health.isUnresponsive()
                && !hosts.table().perCall().hasReachable()
                && lastSuccessNanos < host.ejectedAtNanos;
        lastSuccessNanos = now;
        hosts.directConnectSeen = true;
        HealthEvent event = HealthEvent.CONNECTED;
        if (firstAfterOutage) {
            for (HostMonitor other : hosts.monitors.values()) {
                if (other.health.isUnresponsive() && other.address.priority() < host.address.priority()) {
                    other.probes.requested = true;
                    host.probes.requested = true;
                    event = HealthEvent.DATA_RECEIVED;
                }
            }
        }
        hosts.report(host, event, host.probes.lastStartNanos);
    }

    private void onFailure(HostMonitor host, IOException failure, long now) {
        boolean refused = Causes.isRefusal(failure, true);
        String reason = host.health == Health.HEALTHY
                ? "a probe failed (" + Causes.describe(failure, refused) + ")"
                : host.ejectionReason;
        hosts.report(
                host, refused ? HealthEvent.REFUSED : HealthEvent.PROBE_TIMEOUT, host.probes.lastStartNanos, reason);
        if (!hosts.table().perCall().isListed(host.key)) {
            return;
        }
        // If no probe has ever got through, the client may be behind a proxy. When a control probe fails too, no probe
        // could restore the address, so its ejection ends with time.
        if (checkIntervalNanos == NEVER && !hosts.directConnectSeen) {
            controlProbeWanted = true;
            if (lastControlFailureNanos >= host.ejectedAtNanos && now >= host.ejectedUntilNanos) {
                hosts.report(host, HealthEvent.EJECTION_EXPIRED, now);
            }
        }
        // While another address serves every client, an unreachable one is no reason to keep asking DNS.
        if (!hosts.table().selection(strictestPolicy).hasReachable()) {
            reResolution.failed(List.of(host.address.endpoint().host()));
        }
    }
}
