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

/** Calls listeners with each change of a list of endpoints, one change at a time and in order, on a worker thread. */
final class ChangeListeners {

    private static final Logger LOG = LoggerFactory.getLogger(ChangeListeners.class);

    /** Past this backlog changes are merged, so that a listener that never returns cannot fill the heap. */
    private static final int MAX_QUEUED = 100;

    private volatile List<Consumer<EndpointChange>> listeners = List.of();
    private final Deque<EndpointChange> queue = new ArrayDeque<>(1);
    private List<DiscoveredEndpoint> lastPublished = List.of();
    private boolean delivering;

    synchronized void add(Consumer<EndpointChange> listener) {
        listeners = Stream.concat(listeners.stream(), Stream.of(requireNonNull(listener, "listener")))
                .toList();
    }

    synchronized void remove(Consumer<EndpointChange> listener) {
        List<Consumer<EndpointChange>> rest = new ArrayList<>(listeners);
        rest.remove(listener);
        listeners = rest;
    }

    /** Queues a change if the list differs from the last one. It may be called again after it has thrown, and loses no change then. */
    synchronized void publish(String service, List<DiscoveredEndpoint> current, Executor workers) {
        if (!listeners.isEmpty() && !lastPublished.equals(current)) {
            boolean merge = queue.size() >= MAX_QUEUED;
            EndpointChange change =
                    new EndpointChange(service, merge ? queue.getLast().previous() : lastPublished, current);
            if (merge) {
                queue.removeLast();
            }
            if (!change.previous().equals(current)) {
                queue.add(change);
            }
        }
        lastPublished = current;
        if (!delivering && !queue.isEmpty()) {
            workers.execute(this::deliver);
        }
    }

    private synchronized @Nullable EndpointChange take(boolean alreadyDelivering) {
        if (delivering && !alreadyDelivering) {
            return null;
        }
        delivering = !queue.isEmpty();
        return queue.poll();
    }

    private void deliver() {
        for (EndpointChange change = take(false); change != null; change = take(true)) {
            // The loop uses an index, so that delivery allocates nothing and goes on even when the heap is full.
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
                LOG.warn(
                        "A listener of service {} threw an exception. Discovery goes on, and the listener is called again for the next change.",
                        Printable.of(change.service()),
                        failure);
            } catch (Throwable alsoFailed) {
                // The other listeners must still be called.
            }
        }
    }
}
