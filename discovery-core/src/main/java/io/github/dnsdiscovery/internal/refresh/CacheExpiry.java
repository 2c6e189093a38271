package io.github.dnsdiscovery.internal.refresh;

import static io.github.dnsdiscovery.internal.loop.Nanos.SECOND;

/**
 * Estimates when a caching resolver's entry expires, to time the lookups of a service whose clients are failing. The
 * resolver repeats its answer until then. A lookup just before the expiry is therefore wasted, and the minimum interval
 * after it would delay the failover.
 */
final class CacheExpiry {
    private static final long UNKNOWN = Long.MAX_VALUE;
    /**
     * After this long without a client failure, lookups are not aligned. It is longer than the interval between two
     * reports of a stalled call.
     */
    private static final long FAILURE_WINDOW_NANOS = 70 * SECOND;

    private long highestTtl;
    private long lastTtl;
    private long expiryNanos = UNKNOWN;
    private long minIntervalNanos;
    private long lastFailureNanos;

    /** {@code minIntervalNanos} is the shortest time between two lookups from now on. */
    void clientFailed(long minIntervalNanos, long nowNanos) {
        this.minIntervalNanos = minIntervalNanos;
        lastFailureNanos = nowNanos;
    }

    void answered(long ttl, long nowNanos) {
        // A TTL that counts down reveals a cache. It counts in whole seconds, and may still answer with a TTL of 0.
        boolean cached = ttl < highestTtl && ttl != lastTtl;
        long latestNanos = nowNanos + (Math.min(ttl, Integer.MAX_VALUE) + 1) * SECOND;
        boolean sameEntry = expiryNanos > nowNanos && Math.abs(latestNanos - expiryNanos) < SECOND;
        if (!cached) {
            expiryNanos = UNKNOWN;
        } else if (sameEntry) {
            expiryNanos = Math.min(expiryNanos, latestNanos);
        } else {
            expiryNanos = latestNanos;
        }
        highestTtl = Math.max(highestTtl, ttl);
        lastTtl = ttl;
    }

    /** Moves a lookup that is planned shortly before the expiry to the expiry, but keeps the minimum interval. */
    long align(long plannedNanos, long lastLookupNanos) {
        boolean applies = expiryNanos != UNKNOWN
                && expiryNanos > lastLookupNanos
                && lastLookupNanos - lastFailureNanos < FAILURE_WINDOW_NANOS;
        // The minimum interval grows while the failures last, so half of it is added as a margin.
        return applies && plannedNanos > expiryNanos - minIntervalNanos * 3 / 2
                ? Math.max(expiryNanos, lastLookupNanos + minIntervalNanos)
                : plannedNanos;
    }
}
