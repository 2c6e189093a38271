package io.github.dnsdiscovery.internal.watch;

import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.selection.Selection;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** One service's selection, and who is told of it. */
final class EndpointSelector {

    private final String service;
    private final Scheduler scheduler;
    private final Executor workers;
    private volatile Selection selection = Selection.NONE;
    private volatile @Nullable ChangeListeners listeners;

    EndpointSelector(String service, Scheduler scheduler, Executor workers) {
        this.service = service;
        this.scheduler = scheduler;
        this.workers = workers;
    }

    Selection selection() {
        return selection;
    }

    void set(Selection next) {
        selection = next;
        // As a task, so that a listener finds the new endpoints published too.
        if (listeners != null) {
            scheduler.execute(this::tell);
        }
    }

    synchronized ChangeListeners listeners() {
        ChangeListeners known = listeners;
        if (known == null) {
            known = new ChangeListeners();
            known.tell(service, selection.candidates(), workers);
            listeners = known;
        }
        return known;
    }

    /** On the scheduler. It may be called again after it throws. */
    void tell() {
        ChangeListeners known = listeners;
        if (known != null) {
            known.tell(service, selection.candidates(), workers);
        }
    }
}
