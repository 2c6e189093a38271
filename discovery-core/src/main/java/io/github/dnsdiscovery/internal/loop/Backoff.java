package io.github.dnsdiscovery.internal.loop;

/** An exponential backoff: each delay is twice the one before, up to a maximum. Both values are in nanoseconds. */
public record Backoff(long initialNanos, long maxNanos) {

    public static Backoff ofSeconds(double initial, double max) {
        return new Backoff((long) (initial * Nanos.SECOND), (long) (max * Nanos.SECOND));
    }

    /** Returns the delay that follows the given number of earlier delays. */
    public long after(long earlierDelays) {
        return earlierDelays >= Long.numberOfLeadingZeros(initialNanos)
                ? maxNanos
                : Math.min(maxNanos, initialNanos << earlierDelays);
    }
}
