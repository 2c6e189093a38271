package io.github.dnsdiscovery.internal.selection;

/** Keeps retries from multiplying the load on a service that is failing: beyond ten a second, at most a fifth of the calls. */
public final class RetryBudget {
    private static final long WINDOW = 1_000_000_000;
    private static final int FREE_RETRIES = 10;
    private static final int CALLS_PER_RETRY = 5;

    private long windowStart;
    private long calls;
    private long retries;

    public synchronized void countCall(long now) {
        roll(now);
        calls++;
    }

    public synchronized boolean tryRetry(long now) {
        roll(now);
        boolean allowed = retries < Math.max(FREE_RETRIES, calls / CALLS_PER_RETRY);
        retries += allowed ? 1 : 0;
        return allowed;
    }

    private void roll(long now) {
        if (now - windowStart >= WINDOW) {
            windowStart = now;
            calls = 0;
            retries = 0;
        }
    }
}
