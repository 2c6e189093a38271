package io.github.dnsdiscovery.internal.health;

import static io.github.dnsdiscovery.internal.health.HostMonitor.NEVER;

import io.github.dnsdiscovery.internal.loop.Backoff;
import io.github.dnsdiscovery.internal.selection.Health;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * When one address is due for a probe, and how much of its {@link ProbeBudget} is left. A <em>check</em> is a probe that is
 * made only because {@code check-interval} has passed. It is guarded by the {@link HostSet}'s lock.
 */
final class ProbeSchedule {

    /** How long a call waits without data from its address before that counts as a stall. */
    static final long STALL_NANOS = Duration.ofSeconds(3).toNanos();

    private static final long STALL_PROBE_INTERVAL_NANOS = Duration.ofSeconds(6).toNanos();
    private static final long MIN_INTERVAL_NANOS = Duration.ofSeconds(1).toNanos();
    private static final long MINUTE_NANOS = Duration.ofMinutes(1).toNanos();

    /** How many probes may succeed between two connections of a client before further ones are a minute apart. */
    private static final int MAX_QUICK_PROBES = 30;

    /** How many of those a slow call may not use, so that they are left for when a call fails or DNS removes the address. */
    private static final int RESERVED_PROBES = 6;

    /** How many checks of a database may succeed between two logins before further ones are a minute apart. */
    private static final int MAX_QUICK_CHECKS = 20;

    /** The checks of a database stop here, since an idle pool may not log in for hours, and one a minute would lead to a ban. */
    private static final int MAX_CHECKS = 60;

    private static final Backoff RECOVERY_INTERVALS = Backoff.ofSeconds(0.5, 5);
    private static final Backoff STALL_INTERVALS = new Backoff(STALL_NANOS, STALL_PROBE_INTERVAL_NANOS);
    private static final Backoff DRAIN_INTERVALS = Backoff.ofSeconds(0.25, 60);

    /** Runs while a call waits and no data arrives from the address. */
    final BackoffTimer stallTimer = new BackoffTimer(STALL_INTERVALS);

    /** Runs while connections are open to the address although new ones go elsewhere. */
    final BackoffTimer drainTimer = new BackoffTimer(DRAIN_INTERVALS);

    /** The result of the probe in progress, which is empty if it connected. Null while there is no such probe. */
    @Nullable
    CompletableFuture<Optional<IOException>> inFlight;

    long lastStartNanos = -MINUTE_NANOS;
    long lastEndNanos = -MINUTE_NANOS;
    long lastSuccessNanos = -MINUTE_NANOS;

    /** Whether a failed or stalled call has asked for a probe since the last one ended. */
    boolean requested;

    /** Whether a connection to this address would be aborted if the address turned out to be dead. */
    boolean hasAbortableConnection;

    /** A server's count of failed connections outlives our process, so a database gets no check before our first login. */
    private boolean clientHasConnected;

    private int successfulProbes;
    private long lastCountedSuccessNanos = -MINUTE_NANOS;
    private int successfulChecks;
    private int recoveryProbes;
    private long notBeforeNanos;

    /** Is called when a client has connected, since a login resets the server's count. */
    void resetBudget() {
        clientHasConnected = true;
        successfulProbes = 0;
        successfulChecks = 0;
        resetBackoff();
    }

    void resetBackoff() {
        recoveryProbes = 0;
    }

    boolean hasBudget(long now) {
        return successfulProbes < MAX_QUICK_PROBES || now - lastCountedSuccessNanos >= MINUTE_NANOS;
    }

    boolean hasBudgetForSlowCall(long now) {
        return successfulProbes < MAX_QUICK_PROBES - RESERVED_PROBES || now - lastCountedSuccessNanos >= MINUTE_NANOS;
    }

    /** Returns whether a stall calls for a probe: once when it begins, and then at an interval. */
    boolean isStallProbeDue(boolean listed, long now) {
        return now - stallTimer.sinceNanos() >= STALL_NANOS
                && (lastStartNanos < stallTimer.sinceNanos() || now - lastStartNanos >= STALL_PROBE_INTERVAL_NANOS)
                && (!listed || hasBudgetForSlowCall(now));
    }

    /** Returns whether a probe may start. A result that is a minute late was lost to an error in the JVM, and is given up. */
    boolean mayStart(long now) {
        return inFlight == null ? now >= notBeforeNanos : now - lastStartNanos >= MINUTE_NANOS;
    }

    /** Returns whether the address is to be probed because it is unreachable, because a probe is urgent, or because one was lost. */
    boolean isProbeDue(HostMonitor host, long now) {
        boolean recoveryDue = host.health.isUnreachable()
                && now - Math.max(lastEndNanos, host.ejectedAtNanos) >= RECOVERY_INTERVALS.after(recoveryProbes);
        return (recoveryDue || isUrgent(host, now) || inFlight != null) && hasBudget(now);
    }

    /** Returns whether a caller may be blocked until a probe shows whether the address is dead. */
    boolean isUrgent(HostMonitor host, long now) {
        boolean mayBeDead = host.unresponsiveSinceNanos != NEVER
                && !host.connections.isEmpty()
                && (host.health == Health.SUSPECT || hasAbortableConnection);
        return (requested || mayBeDead) && now - lastStartNanos >= MIN_INTERVAL_NANOS;
    }

    boolean isCheckDue(long intervalNanos, ProbeBudget budget, long now) {
        if (lastStartNanos >= 0 && now - lastEndNanos < intervalNanos) {
            return false;
        }
        if (budget != ProbeBudget.LIMITED) {
            return true;
        }
        return clientHasConnected
                && (successfulChecks < MAX_QUICK_CHECKS
                        || (successfulChecks < MAX_CHECKS && now - lastSuccessNanos >= MINUTE_NANOS));
    }

    void onEnd(boolean wasUnreachable, long now) {
        inFlight = null;
        requested = false;
        lastEndNanos = now;
        if (wasUnreachable) {
            recoveryProbes++;
        }
    }

    /** Ends a probe that could not be made, for example for want of a file descriptor. It is tried again after a second. */
    void onNotAttempted() {
        inFlight = null;
        notBeforeNanos = lastStartNanos + MIN_INTERVAL_NANOS;
    }

    /** Counts a connection that the server accepted, and on which it saw no login. */
    void onSuccess(boolean check, ProbeBudget budget, long now) {
        lastSuccessNanos = now;
        if (check) {
            successfulChecks = Math.min(successfulChecks + 1, MAX_CHECKS);
        } else if (budget != ProbeBudget.UNLIMITED) {
            lastCountedSuccessNanos = now;
            successfulProbes++;
        }
    }
}
