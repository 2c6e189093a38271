package io.github.dnsdiscovery.internal.loop;

/** Pauses that double up to a limit, in nanoseconds. */
public record Backoff(long first, long longest) {

    public static Backoff ofSeconds(double first, double longest) {
        return new Backoff((long) (first * 1e9), (long) (longest * 1e9));
    }

    /** The pause that follows this many earlier ones. */
    public long after(long pauses) {
        return pauses >= Long.numberOfLeadingZeros(first) ? longest : Math.min(longest, first << pauses);
    }
}
