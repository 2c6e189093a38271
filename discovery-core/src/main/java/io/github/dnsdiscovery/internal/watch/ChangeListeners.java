package io.github.dnsdiscovery.internal.watch;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.internal.text.Printable;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells one service's listeners of its changes, in order, on a worker. */
final class ChangeListeners {

    private static final Logger LOG = LoggerFactory.getLogger(ChangeListeners.class);

    /** Past this backlog changes are merged, so that a listener that never returns cannot fill the heap. */
    private static final int MOST_QUEUED = 100;

    private volatile List<Consumer<EndpointChange>> listeners = List.of();
    private final Deque<EndpointChange> queue = new ArrayDeque<>(1);
    private List<DiscoveredEndpoint> told = List.of();
    private boolean draining;

    synchronized void add(Consumer<EndpointChange> listener) {
        listeners = Stream.concat(listeners.stream(), Stream.of(requireNonNull(listener, "listener")))
                .toList();
    }

    synchronized void remove(Consumer<EndpointChange> listener) {
        List<Consumer<EndpointChange>> rest = new ArrayList<>(listeners);
        rest.remove(listener);
        listeners = rest;
    }

    /** May be called again after it throws, or with no change: each change is told once. */
    synchronized void tell(String service, List<DiscoveredEndpoint> current, Executor workers) {
        if (!listeners.isEmpty() && !told.equals(current)) {
            boolean merge = queue.size() >= MOST_QUEUED;
            EndpointChange change =
                    new EndpointChange(service, merge ? queue.getLast().previous() : told, current);
            if (merge) {
                queue.removeLast();
            }
            if (!change.previous().equals(current)) {
                queue.add(change);
            }
        }
        told = current;
        if (!draining && !queue.isEmpty()) {
            workers.execute(this::drain);
        }
    }

    private synchronized @Nullable EndpointChange take(boolean alreadyDraining) {
        if (draining && !alreadyDraining) {
            return null;
        }
        draining = !queue.isEmpty();
        return queue.poll();
    }

    private void drain() {
        for (EndpointChange change = take(false); change != null; change = take(true)) {
            // By index, so that nothing here needs memory.
            List<Consumer<EndpointChange>> current = listeners;
            for (int i = 0; i < current.size(); i++) {
                call(current.get(i), change);
            }
        }
    }

    private static void call(Consumer<EndpointChange> listener, EndpointChange change) {
        try {
            listener.accept(change);
        } catch (Throwable failure) {
            try {
                LOG.warn("A listener of service {} failed", Printable.of(change.service()), failure);
            } catch (Throwable alsoFailed) {
                // The other listeners must still hear.
            }
        }
    }
}
