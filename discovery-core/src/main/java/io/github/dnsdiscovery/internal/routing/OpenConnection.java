package io.github.dnsdiscovery.internal.routing;

import io.github.dnsdiscovery.Lease;

/** A client's connection, as the {@link ConnectionWatch} sees it. */
final class OpenConnection implements Lease {

    static final long NOT_WAITING = Long.MAX_VALUE;

    final Candidate candidate;
    final Runnable drain;
    final Runnable abort;
    volatile long waitingSince = NOT_WAITING;
    volatile long lastHeard = -1;

    /** Whether it has been told to drain. Only the scheduler uses it. */
    boolean draining;

    private final ConnectionWatch watch;
    private final long generation;
    private final boolean toEjected;

    /** {@code drawnFrom} is the table that its route came from. */
    OpenConnection(Candidate candidate, RouteTable drawnFrom, Runnable drain, Runnable abort, ConnectionWatch watch) {
        this.candidate = candidate;
        this.drain = drain;
        this.abort = abort;
        this.watch = watch;
        this.generation = drawnFrom.generation;
        this.toEjected = drawnFrom.isEjected(candidate.key());
    }

    /** A client may have passed over the selected addresses, for their role say. It then stays until something changes. */
    boolean mustLeave(RouteTable table) {
        String key = candidate.key();
        return !table.isSelected(key)
                && (table.generation != generation || !table.isListed(key) || (table.isEjected(key) && !toEjected));
    }

    @Override
    public void setWaiting(boolean waiting) {
        if (!waiting) {
            waitingSince = NOT_WAITING;
        } else if (waitingSince == NOT_WAITING) {
            waitingSince = watch.now();
        }
    }

    @Override
    public void heard() {
        boolean first = lastHeard < 0;
        lastHeard = watch.now();
        if (first && toEjected) {
            watch.reached(candidate);
        }
    }

    @Override
    public void close() {
        watch.remove(this);
    }
}
