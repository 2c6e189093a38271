package io.github.dnsdiscovery.internal.server;

import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.zone.WatchedZone;
import java.time.Duration;
import java.util.List;

/**
 * Holds a query back while a zone file has an edit that has not been read yet. A client that asks right after an edit
 * would otherwise get the old records, and keep them for their TTL.
 */
public final class ReloadAwaitingResponder implements Responder {

    private static final long CHECK_INTERVAL_NANOS = Duration.ofMillis(20).toNanos();

    /** A file that keeps changing is never read, so its last good version answers after this time. */
    private static final long MAX_DELAY_NANOS = Duration.ofMillis(800).toNanos();

    private final Responder delegate;
    private final List<WatchedZone> files;
    private final Scheduler scheduler;

    public ReloadAwaitingResponder(Responder delegate, List<WatchedZone> files, Scheduler scheduler) {
        this.delegate = delegate;
        this.files = List.copyOf(files);
        this.scheduler = scheduler;
    }

    @Override
    public void respond(Request request) {
        respondBy(scheduler.nanoTime() + MAX_DELAY_NANOS, request);
    }

    private void respondBy(long deadlineNanos, Request request) {
        if (scheduler.nanoTime() < deadlineNanos && files.stream().anyMatch(WatchedZone::isOutdated)) {
            scheduler.schedule(CHECK_INTERVAL_NANOS, () -> respondBy(deadlineNanos, request));
        } else {
            delegate.respond(request);
        }
    }
}
