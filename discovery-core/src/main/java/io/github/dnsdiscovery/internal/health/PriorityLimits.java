package io.github.dnsdiscovery.internal.health;

import static io.github.dnsdiscovery.internal.health.HostMonitor.NEVER;

import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.scheme.RefreshRule;
import io.github.dnsdiscovery.internal.selection.FailoverPolicy;
import io.github.dnsdiscovery.internal.selection.Health;
import io.github.dnsdiscovery.internal.selection.Standbys;
import java.util.List;
import java.util.stream.LongStream;

/**
 * Decides which SRV priorities may be used, both for the route table and for a call that is failing over. A client normally
 * goes to a later priority when the better one has no healthy address. Three rules hold it back:
 *
 * <ol>
 *   <li>Without {@code failover-after}, a {@link FailoverPolicy#PRIMARY_ONLY} client does not see the standbys at all.
 *   <li>With {@code failover-after}, a failed address holds every client on its priority until that time has passed. So does
 *       a primary that has no address.
 *   <li>A {@linkplain Health#DEGRADED degraded} address holds the clients that keep connections on its priority.
 * </ol>
 *
 * It is guarded by the {@link HostSet}'s lock.
 */
final class PriorityLimits {

    private final boolean failoverAfterIsSet;
    private final long failoverAfterNanos;
    private Standbys standbys = Standbys.NONE;
    private long primaryWithoutAddressSinceNanos = NEVER;

    PriorityLimits(ServiceSpec spec) {
        this.failoverAfterIsSet = spec.failoverAfter().isPresent();
        this.failoverAfterNanos = spec.failoverAfter().map(RefreshRule::nanos).orElse(0L);
    }

    void setStandbys(Standbys listed, long now) {
        standbys = listed;
        if (listed.primaryHasNoAddress()) {
            primaryWithoutAddressSinceNanos = Math.min(primaryWithoutAddressSinceNanos, now);
        } else {
            primaryWithoutAddressSinceNanos = NEVER;
        }
    }

    boolean primaryHasNoAddress() {
        return standbys.primaryHasNoAddress();
    }

    /** Returns the split that the first rule enforces, which is empty if {@code failover-after} is set. */
    Standbys excludedStandbys() {
        return failoverAfterIsSet ? Standbys.NONE : standbys;
    }

    /** Returns whether a failure of this address keeps such a client from using a later priority (the second and third rule). */
    boolean holdsPriority(HostMonitor host, FailoverPolicy policy, long now) {
        return now < host.failoverDelayEndNanos(failoverAfterNanos)
                || (policy.keepsConnections() && host.health == Health.DEGRADED);
    }

    /** Returns the highest priority value that such a client may use, given the ejected addresses. */
    int limit(List<HostMonitor> ejected, FailoverPolicy policy, long now) {
        int limit = Integer.MAX_VALUE;
        if (now < primaryDelayEndNanos()) {
            limit = standbys.primaryPriority();
        }
        for (HostMonitor host : ejected) {
            if (holdsPriority(host, policy, now)) {
                limit = Math.min(limit, host.address.priority());
            }
        }
        return limit;
    }

    /** Returns when a limit will next change merely because {@code failover-after} passes. */
    long nextChangeNanos(List<HostMonitor> ejected, long now) {
        return LongStream.concat(
                        LongStream.of(primaryDelayEndNanos()),
                        ejected.stream().mapToLong(host -> host.failoverDelayEndNanos(failoverAfterNanos)))
                .filter(end -> end > now)
                .min()
                .orElse(NEVER);
    }

    private long primaryDelayEndNanos() {
        return primaryWithoutAddressSinceNanos == NEVER ? 0 : primaryWithoutAddressSinceNanos + failoverAfterNanos;
    }
}
