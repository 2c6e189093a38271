package io.github.dnsdiscovery.internal.health;

import io.github.dnsdiscovery.internal.loop.Backoff;
import io.github.dnsdiscovery.internal.selection.EndpointAddress;
import io.github.dnsdiscovery.internal.selection.Health;
import io.github.dnsdiscovery.internal.socket.Connector;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The health of one address, as a state machine over {@link HealthEvent}s. It exists while DNS lists the address or a
 * connection to it is open. Its fields are guarded by the {@link HostSet}'s lock, and the volatile ones may be read without it.
 */
final class HostMonitor {

    /** The time of something that has not happened, or is not going on. It is later than any other. */
    static final long NEVER = Long.MAX_VALUE;

    /** An address that has been healthy for this long starts again with the shortest ejection time. */
    private static final long BACKOFF_RESET_NANOS = Duration.ofMinutes(1).toNanos();

    private static final Backoff OUTLIER_EJECTION = Backoff.ofSeconds(5, 300);

    /** An unreachable address is normally restored by a probe. This time applies only where no probe gets through. */
    private static final Backoff UNREACHABLE_EJECTION = Backoff.ofSeconds(10, 320);

    final String key;
    final Set<ConnectionLease> connections = ConcurrentHashMap.newKeySet();
    final ProbeSchedule probes = new ProbeSchedule();

    /** The address as DNS last listed it. Its priority and host name can change. */
    EndpointAddress address;

    volatile Health health = Health.HEALTHY;

    /** When data last arrived on any of its connections. Clients write this without the lock. */
    volatile long lastReadNanos = -1;

    /** True only while another successful call would change nothing here, so that such a call need not take the lock. */
    volatile boolean steady;

    String ejectionReason = "";
    long ejectedAtNanos = -BACKOFF_RESET_NANOS;
    long ejectedUntilNanos;
    int consecutiveFailures;

    /** When the current run of timed-out probes began. Data from the host, or an answer to a probe, ends the run. */
    long unresponsiveSinceNanos = NEVER;

    /**
     * The time of the first failure since the last success, from which {@code failover-after} is measured. It is not reset
     * when an ejection merely expires, since that does not show that the address works.
     */
    private long firstFailureNanos = NEVER;

    private int ejectionMultiplier;
    private long lastEventNanos = -BACKOFF_RESET_NANOS;

    HostMonitor(EndpointAddress address) {
        this.key = address.key();
        this.address = address;
    }

    /**
     * Moves to the next state. No other method changes {@link #health}.
     *
     * @param startNanos when the connect, probe or call that caused the event began
     */
    void apply(HealthEvent event, long startNanos, long now) {
        steady = false;
        if (health == Health.HEALTHY && now - lastEventNanos >= BACKOFF_RESET_NANOS) {
            firstFailureNanos = NEVER;
            ejectionMultiplier = 0;
            probes.resetBackoff();
        }
        Health next = nextHealth(event, startNanos, now);
        trackUnresponsiveness(event, next, startNanos);
        trackFailures(event, next, now);
        trackEjectionTime(event, next, now);
        // A routine check of a reachable address must not keep the back-off from being reset.
        if (event != HealthEvent.CONNECTED || health.isUnreachable()) {
            lastEventNanos = now;
        }
        health = next;
    }

    private Health nextHealth(HealthEvent event, long startNanos, long now) {
        // A success that began before the ejection says nothing about the fault that caused it.
        boolean beganAfterEjection = startNanos >= ejectedAtNanos;
        return switch (event) {
            case CONNECTED -> health.isUnreachable() && beganAfterEjection ? Health.HEALTHY : health;
            case CALL_SUCCEEDED -> beganAfterEjection ? Health.HEALTHY : health;
            case REFUSED -> Health.REFUSING;
            case CONNECT_TIMEOUT -> afterTimeout(startNanos, health == Health.DEAD);
            case PROBE_TIMEOUT ->
                afterTimeout(
                        startNanos, isStillUnresponsive() && now - unresponsiveSinceNanos >= 2 * Connector.TIMEOUT);
            case DATA_RECEIVED -> health.isUnresponsive() ? Health.DEGRADED : health;
            case CONSECUTIVE_FAILURES -> health == Health.HEALTHY ? Health.OUTLIER : health;
            case CALL_FAILED, TRIAL_CALL_STARTED -> health;
            case EJECTION_EXPIRED -> Health.HEALTHY;
        };
    }

    private Health afterTimeout(long startNanos, boolean dead) {
        if (lastReadNanos > startNanos) {
            return Health.DEGRADED;
        }
        return dead ? Health.DEAD : Health.SUSPECT;
    }

    /** Returns whether a probe has timed out, and no data has arrived since the first such probe began. */
    boolean isStillUnresponsive() {
        return unresponsiveSinceNanos != NEVER && lastReadNanos <= unresponsiveSinceNanos;
    }

    private void trackUnresponsiveness(HealthEvent event, Health next, long startNanos) {
        if (!next.isUnresponsive() || !isStillUnresponsive()) {
            unresponsiveSinceNanos = NEVER;
        }
        if (next.isUnresponsive() && event == HealthEvent.PROBE_TIMEOUT && unresponsiveSinceNanos == NEVER) {
            unresponsiveSinceNanos = startNanos;
        }
    }

    private void trackFailures(HealthEvent event, Health next, long now) {
        boolean callSucceeded = event == HealthEvent.CALL_SUCCEEDED && next == Health.HEALTHY;
        boolean reconnected = event == HealthEvent.CONNECTED && next == Health.HEALTHY && health != next;
        if (callSucceeded) {
            consecutiveFailures = 0;
        } else if (event == HealthEvent.CALL_FAILED && consecutiveFailures < Integer.MAX_VALUE) {
            consecutiveFailures++;
        }
        if (callSucceeded || reconnected) {
            ejectionMultiplier = 0;
            firstFailureNanos = NEVER;
        } else if (next != Health.HEALTHY || event == HealthEvent.CALL_FAILED) {
            firstFailureNanos = Math.min(firstFailureNanos, now);
        }
    }

    private void trackEjectionTime(HealthEvent event, Health next, long now) {
        if (health == Health.HEALTHY && next != Health.HEALTHY) {
            ejectedAtNanos = now;
        }
        if (next == Health.OUTLIER && (health != next || event == HealthEvent.TRIAL_CALL_STARTED)) {
            // The next ejection starts with the trial call, so that only one call is risked. A success ends it.
            ejectedUntilNanos = now + OUTLIER_EJECTION.after(ejectionMultiplier++);
        } else if (next.isUnreachable() && !health.isUnreachable()) {
            ejectedUntilNanos = now + UNREACHABLE_EJECTION.after(ejectionMultiplier++);
        }
    }

    boolean hasFailedSinceLastSuccess() {
        return firstFailureNanos != NEVER || consecutiveFailures > 0;
    }

    /**
     * Returns when {@code failover-after} will have passed for this address, or {@link #NEVER} if it has not failed. For an
     * unresponsive address the time counts from its last data, so time spent degraded does not use it up.
     */
    long failoverDelayEndNanos(long failoverAfterNanos) {
        if (failoverAfterNanos == 0) {
            return 0;
        }
        if (firstFailureNanos == NEVER) {
            return NEVER;
        }
        if (health.isUnresponsive()) {
            return Math.max(firstFailureNanos, lastReadNanos) + failoverAfterNanos;
        }
        return firstFailureNanos + failoverAfterNanos;
    }
}
