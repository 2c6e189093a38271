package io.github.dnsdiscovery.spring.internal.http.dial;

import io.github.dnsdiscovery.spring.internal.http.call.CallLease;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.http.HttpResponse.BodySubscriber;
import java.net.http.HttpResponse.BodySubscribers;
import java.util.concurrent.Flow;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Lets a lease abort a response body of the JDK's client. Once the headers have arrived, that client can be stopped only
 * through the body, which is a stream for Spring's request factory and a publisher for its connector.
 */
final class JdkAbortableBodies {

    private JdkAbortableBodies() {}

    /**
     * Registers the body with the lease as soon as it exists. This uses the JDK's mapping subscriber, because the JDK
     * hands a subscriber of any other class to its executor, which would cost each call a change of threads.
     */
    @SuppressWarnings("unchecked") // A publisher is replaced by a publisher of the same items.
    static <T> BodySubscriber<T> abortable(BodySubscriber<T> subscriber, CallLease lease) {
        return BodySubscribers.mapping(subscriber, body -> {
            if (body instanceof InputStream stream) {
                lease.responseComesFromAddress(() -> close(stream));
            } else if (body instanceof Flow.Publisher<?> publisher) {
                AbortablePublisher<?> abortable = new AbortablePublisher<>(publisher);
                lease.responseComesFromAddress(abortable::abort);
                return (T) abortable;
            }
            return body;
        });
    }

    private static void close(InputStream stream) {
        try {
            stream.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /**
     * Cancels the body and fails its subscriber on an abort. Spring's connector subscribes only once, and does not pass
     * its own cancellation on to the JDK.
     */
    private static final class AbortablePublisher<T> implements Flow.Publisher<T> {
        private final Flow.Publisher<T> body;
        private volatile @Nullable Runnable abort;

        AbortablePublisher(Flow.Publisher<T> body) {
            this.body = body;
        }

        void abort() {
            Runnable task = abort;
            if (task != null) {
                task.run();
            }
        }

        @Override
        public void subscribe(Flow.Subscriber<? super T> reader) {
            body.subscribe(new Flow.Subscriber<T>() {
                private final AtomicBoolean ended = new AtomicBoolean();

                @Override
                public void onSubscribe(Flow.Subscription subscription) {
                    abort = () -> {
                        // The error is signalled here, because the JDK need not signal anything after a cancellation.
                        onError(new IOException("The connection was closed"));
                        subscription.cancel();
                    };
                    reader.onSubscribe(subscription);
                }

                @Override
                public void onNext(T item) {
                    if (!ended.get()) {
                        reader.onNext(item);
                    }
                }

                @Override
                public void onError(Throwable failure) {
                    if (!ended.getAndSet(true)) {
                        reader.onError(failure);
                    }
                }

                @Override
                public void onComplete() {
                    if (!ended.getAndSet(true)) {
                        reader.onComplete();
                    }
                }
            });
        }
    }
}
