package io.github.dnsdiscovery.spring.internal.runtime;

import io.github.dnsdiscovery.EndpointChange;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import org.springframework.context.ApplicationEventPublisher;

/** Publishes one service's changes as application events, holding them back while the context is not running. */
final class EventRelay implements Consumer<EndpointChange> {

    private final ApplicationEventPublisher publisher;
    private final Queue<EndpointChange> pending = new ArrayDeque<>(1);
    private boolean open;
    private boolean publishing;

    EventRelay(ApplicationEventPublisher publisher) {
        this.publisher = publisher;
    }

    @Override
    public void accept(EndpointChange change) {
        synchronized (this) {
            pending.add(change);
        }
        publishPending();
    }

    void setOpen(boolean open) {
        synchronized (this) {
            this.open = open;
        }
        publishPending();
    }

    /** One thread at a time and outside the lock, so that order holds and a slow listener cannot block shutdown. */
    private void publishPending() {
        for (EndpointChange change = take(false); change != null; change = take(true)) {
            try {
                publisher.publishEvent(change);
            } catch (Throwable failure) {
                try {
                    LoggerFactory.getLogger(EventRelay.class)
                            .warn("A listener of service {} failed", change.service(), failure);
                } catch (Throwable alsoFailed) {
                    // With a full heap logging fails too, and later changes must still be published.
                }
            }
        }
    }

    private synchronized @Nullable EndpointChange take(boolean alreadyPublishing) {
        if (publishing && !alreadyPublishing) {
            return null;
        }
        EndpointChange next = open ? pending.poll() : null;
        publishing = next != null;
        return next;
    }
}
