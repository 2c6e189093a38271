package io.github.dnsdiscovery.internal.health;

import static io.github.dnsdiscovery.internal.health.HostMonitor.NEVER;

import io.github.dnsdiscovery.internal.loop.Backoff;

/** Comes due again and again, at growing intervals, for as long as a condition lasts. It is polled on each tick. */
final class BackoffTimer {

    private final Backoff intervals;
    private long sinceNanos = NEVER;
    private long dueNanos = NEVER;
    private int timesDue;

    BackoffTimer(Backoff intervals) {
        this.intervals = intervals;
    }

    /** Returns when the condition began, as of the last poll. */
    long sinceNanos() {
        return sinceNanos;
    }

    /**
     * Returns whether the timer has come due.
     *
     * @param conditionSinceNanos when the condition began, or NEVER if it does not hold. A new value restarts the timer
     */
    boolean poll(long conditionSinceNanos, long now) {
        if (conditionSinceNanos != sinceNanos) {
            sinceNanos = conditionSinceNanos;
            timesDue = 0;
            dueNanos = conditionSinceNanos == NEVER ? NEVER : conditionSinceNanos + intervals.after(0);
        }
        if (now < dueNanos) {
            return false;
        }
        dueNanos = now + intervals.after(timesDue++);
        return true;
    }
}
