package io.github.dnsdiscovery.spring.internal.runtime;

import io.github.dnsdiscovery.EndpointChange;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import org.springframework.context.ApplicationEventPublisher;

/** Publishes one service's changes as application events, and queues them while the context is not running. */
final class ChangeEventPublisher implements Consumer<EndpointChange> {

    private final ApplicationEventPublisher publisher;
    private final Queue<EndpointChange> pending = new ArrayDeque<>(1);
    private boolean running;
    private boolean publishing;

    ChangeEventPublisher(ApplicationEventPublisher publisher) {
        this.publisher = publisher;
    }

    @Override
    public void accept(EndpointChange change) {
        synchronized (this) {
            pending.add(change);
        }
        publishPending();
    }

    void setRunning(boolean running) {
        synchronized (this) {
            this.running = running;
        }
        publishPending();
    }

    /**
     * Publishes the queued changes, unless another thread is doing so. Only one thread publishes at a time, which keeps
     * the order. It does not hold the lock meanwhile, so a slow listener cannot block shutdown.
     */
    private void publishPending() {
        for (EndpointChange change = nextToPublish(false); change != null; change = nextToPublish(true)) {
            try {
                publisher.publishEvent(change);
            } catch (Throwable failure) {
                try {
                    LoggerFactory.getLogger(ChangeEventPublisher.class)
                            .warn(
                                    "An application listener failed on a change of service {}, so later listeners missed that change. The service's own clients follow it regardless.",
                                    change.service(),
                                    failure);
                } catch (Throwable alsoFailed) {
                    // Logging can fail too when the heap is full, and later changes must still be published.
                }
            }
        }
    }

    /** Returns the next change for the calling thread to publish, or null if that thread must stop. */
    private synchronized @Nullable EndpointChange nextToPublish(boolean alreadyPublishing) {
        if (publishing && !alreadyPublishing) {
            return null;
        }
        EndpointChange next = running ? pending.poll() : null;
        publishing = next != null;
        return next;
    }
}
