package io.github.dnsdiscovery.spring.internal.http.dial;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.spring.internal.http.call.ResponseBodyMonitor;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.client.reactive.ClientHttpResponse;
import org.springframework.http.client.reactive.ClientHttpResponseDecorator;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.FluxOperator;
import reactor.util.context.Context;

/** A reactive response whose subscriber gets an error if the server dies before the body has ended. */
final class MonitoredReactiveResponse extends ClientHttpResponseDecorator {

    private final ResponseBodyMonitor monitor;

    MonitoredReactiveResponse(ClientHttpResponse response, ResponseBodyMonitor monitor) {
        super(response);
        this.monitor = monitor;
    }

    @Override
    public Flux<DataBuffer> getBody() {
        return new FluxOperator<DataBuffer, DataBuffer>(super.getBody()) {
            @Override
            public void subscribe(CoreSubscriber<? super DataBuffer> reader) {
                source.subscribe(new MonitoringSubscriber(reader, monitor));
            }
        };
    }

    private static final class MonitoringSubscriber implements CoreSubscriber<DataBuffer>, Subscription {
        private final CoreSubscriber<? super DataBuffer> reader;
        private final ResponseBodyMonitor monitor;
        private volatile @Nullable Subscription body;

        MonitoringSubscriber(CoreSubscriber<? super DataBuffer> reader, ResponseBodyMonitor monitor) {
            this.reader = reader;
            this.monitor = monitor;
        }

        @Override
        public Context currentContext() {
            return reader.currentContext();
        }

        @Override
        public void onSubscribe(Subscription subscription) {
            body = subscription;
            reader.onSubscribe(this);
        }

        @Override
        public void request(long count) {
            monitor.readsStarted(count);
            requireNonNull(body).request(count);
        }

        @Override
        public void cancel() {
            requireNonNull(body).cancel();
            monitor.close();
        }

        @Override
        public void onNext(DataBuffer buffer) {
            monitor.readEnded(true);
            reader.onNext(buffer);
        }

        @Override
        public void onError(Throwable failure) {
            monitor.close();
            reader.onError(monitor.wasAborted() ? monitor.abortFailure(failure) : monitor.withEndpoint(failure));
        }

        @Override
        public void onComplete() {
            monitor.close();
            if (monitor.wasAborted()) {
                reader.onError(monitor.abortFailure(null));
            } else {
                reader.onComplete();
            }
        }
    }
}
