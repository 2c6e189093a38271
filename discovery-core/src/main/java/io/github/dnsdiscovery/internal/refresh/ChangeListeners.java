package io.github.dnsdiscovery.internal.refresh;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.internal.text.Printable;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells one service's listeners of its changes, in order, on a worker. */
final class ChangeListeners {

    private static final Logger LOG = LoggerFactory.getLogger(ChangeListeners.class);

    /** Past this backlog changes are merged, so that a listener that never returns cannot fill the heap. */
    private static final int MOST_QUEUED = 100;

    private final List<Consumer<EndpointChange>> listeners = new CopyOnWriteArrayList<>();
    private final Deque<EndpointChange> queue = new ArrayDeque<>(1);
    private boolean draining;

    void add(Consumer<EndpointChange> listener) {
        listeners.add(requireNonNull(listener, "listener"));
    }

    void remove(Consumer<EndpointChange> listener) {
        listeners.remove(listener);
    }

    synchronized void tell(EndpointChange change, Executor workers) {
        if (listeners.isEmpty()) {
            return;
        }
        EndpointChange next = queue.size() < MOST_QUEUED
                ? change
                : new EndpointChange(change.service(), queue.removeLast().previous(), change.current());
        if (!next.previous().equals(next.current())) {
            queue.add(next);
        }
        if (!draining) {
            draining = true;
            workers.execute(this::drain);
        }
    }

    private synchronized @Nullable EndpointChange take() {
        draining = !queue.isEmpty();
        return queue.poll();
    }

    private void drain() {
        for (EndpointChange change = take(); change != null; change = take()) {
            for (Consumer<EndpointChange> listener : listeners) {
                try {
                    listener.accept(change);
                } catch (Exception | Error e) {
                    LOG.warn("A listener of service {} failed", Printable.of(change.service()), e);
                }
            }
        }
    }
}
