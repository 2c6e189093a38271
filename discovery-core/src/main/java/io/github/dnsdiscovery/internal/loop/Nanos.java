package io.github.dnsdiscovery.internal.loop;

/** Lengths of time in nanoseconds, which is the unit of the scheduler's clock. */
public final class Nanos {
    public static final long MILLISECOND = 1_000_000;
    public static final long SECOND = 1000 * MILLISECOND;

    /** About 73 years. That is longer than any uptime, and can still be added to a time without overflow. */
    public static final long FOREVER = Long.MAX_VALUE / 4;

    private Nanos() {}
}
