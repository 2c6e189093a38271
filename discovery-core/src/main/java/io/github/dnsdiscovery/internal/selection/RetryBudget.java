package io.github.dnsdiscovery.internal.selection;

/** Keeps retries from multiplying the load on a failing service. Each second allows ten retries, or a fifth of its calls if that is more. */
public final class RetryBudget {
    private static final long WINDOW_NANOS = 1_000_000_000;
    private static final int FREE_RETRIES = 10;
    private static final int CALLS_PER_RETRY = 5;

    private long windowStartNanos;
    private long calls;
    private long retries;

    public synchronized void countCall(long now) {
        startWindowIfDue(now);
        calls++;
    }

    public synchronized boolean tryRetry(long now) {
        startWindowIfDue(now);
        boolean allowed = retries < Math.max(FREE_RETRIES, calls / CALLS_PER_RETRY);
        if (allowed) {
            retries++;
        }
        return allowed;
    }

    private void startWindowIfDue(long now) {
        if (now - windowStartNanos >= WINDOW_NANOS) {
            windowStartNanos = now;
            calls = 0;
            retries = 0;
        }
    }
}
