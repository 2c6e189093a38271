package io.github.dnsdiscovery.internal.routing;

import java.net.InetSocketAddress;

/** What the probes of one address have found, and when the next is due. It lives on the scheduler. */
final class Probe {

    static final long NEVER = Long.MAX_VALUE;
    static final long SECOND = 1_000_000_000L;

    private static final long FIRST_BACK_OFF = SECOND / 2;
    private static final long LAST_BACK_OFF = 5 * SECOND;

    /** An address that lasts this long starts again with the shortest pauses. */
    private static final long FORGIVEN_AFTER = 60 * SECOND;

    /** Past any connect timeout: only an error in the JVM loses a result. */
    private static final long RESULT_LOST_AFTER = 60 * SECOND;

    final InetSocketAddress address;
    long started = -1;
    long ended = -RESULT_LOST_AFTER;
    boolean underWay;

    /** Failures in a row, and when the first of them began. */
    int failures;

    long failingSince;
    long ejectedAt = NEVER;
    int relapses;

    /** Whether a failure ejects it: not so where it only shows whether probes get through at all. */
    boolean doubted;

    /** How often it is checked while nothing is amiss; 0 for never. */
    long interval;

    private long wantedAt = NEVER;
    private long restoredAt = -FORGIVEN_AFTER;

    Probe(InetSocketAddress address) {
        this.address = address;
    }

    boolean isEjected() {
        return ejectedAt != NEVER;
    }

    void setEjected(boolean ejected, long now) {
        if (ejected && !isEjected()) {
            relapses = now - restoredAt < FORGIVEN_AFTER ? Math.min(relapses + 1, 5) : 0;
            ejectedAt = now;
        } else if (!ejected && isEjected()) {
            ejectedAt = NEVER;
            restoredAt = now;
        }
    }

    void wantAt(long time) {
        wantedAt = Math.min(wantedAt, time);
    }

    /** A client waits for the verdict. */
    boolean isUrgent(long now) {
        return wantedAt <= now;
    }

    long due() {
        if (underWay) {
            return started + RESULT_LOST_AFTER;
        }
        long backOff = Math.min(
                FIRST_BACK_OFF << Math.min(failures + relapses, 4),
                interval > 0 ? Math.min(interval, LAST_BACK_OFF) : LAST_BACK_OFF);
        long regular = isEjected()
                ? Math.max(ended, ejectedAt) + backOff
                : interval == 0 ? NEVER : started < 0 ? 0 : ended + interval;
        return Math.min(wantedAt, regular);
    }

    void start(long now) {
        started = now;
        underWay = true;
    }

    void end(boolean connected, long now) {
        failingSince = failures == 0 ? started : failingSince;
        failures = connected ? 0 : failures + 1;
        underWay = false;
        doubted = false;
        wantedAt = NEVER;
        ended = now;
    }
}
