package io.github.dnsdiscovery.internal.refresh;

import static io.github.dnsdiscovery.internal.loop.Nanos.SECOND;

/**
 * Times the lookups of a service whose clients fail, behind a caching resolver. That repeats its answer until the TTL has
 * run out, so a lookup just before then is wasted, and the pause after it would keep the clients waiting.
 */
final class CacheExpiry {
    private static final long UNKNOWN = Long.MAX_VALUE;
    /** Longer than the pause between two reports of a stalled call. */
    private static final long FAILURES_OVER_AFTER = 70 * SECOND;

    private long highestTtl;
    private long lastTtl;
    private long expiry = UNKNOWN;
    private long pause;
    private long lastFailure;

    /** {@code pause} is the least time between two lookups from now on. */
    void clientFailed(long pause, long now) {
        this.pause = pause;
        lastFailure = now;
    }

    void answered(long ttl, long now) {
        // Only a cache counts down. It does so in whole seconds, and may serve the last one too.
        boolean cached = ttl < highestTtl && ttl != lastTtl;
        long latest = now + (Math.min(ttl, Integer.MAX_VALUE) + 1) * SECOND;
        boolean sameEntry = expiry > now && Math.abs(latest - expiry) < SECOND;
        expiry = !cached ? UNKNOWN : sameEntry ? Math.min(expiry, latest) : latest;
        highestTtl = Math.max(highestTtl, ttl);
        lastTtl = ttl;
    }

    /** When to make the lookup that was planned for then. None comes sooner than the pause allows. */
    long align(long planned, long lastLookup) {
        boolean applies = expiry != UNKNOWN && expiry > lastLookup && lastLookup - lastFailure < FAILURES_OVER_AFTER;
        // The pause grows meanwhile, hence the half.
        return applies && planned > expiry - pause * 3 / 2 ? Math.max(expiry, lastLookup + pause) : planned;
    }
}
