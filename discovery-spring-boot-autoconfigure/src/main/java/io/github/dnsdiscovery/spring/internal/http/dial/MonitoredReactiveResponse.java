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

    private final ResponseBodyMonitor watch;

    MonitoredReactiveResponse(ClientHttpResponse response, ResponseBodyMonitor watch) {
        super(response);
        this.watch = watch;
    }

    @Override
    public Flux<DataBuffer> getBody() {
        return new FluxOperator<DataBuffer, DataBuffer>(super.getBody()) {
            @Override
            public void subscribe(CoreSubscriber<? super DataBuffer> reader) {
                source.subscribe(new WatchingSubscriber(reader, watch));
            }
        };
    }

    private static final class WatchingSubscriber implements CoreSubscriber<DataBuffer>, Subscription {
        private final CoreSubscriber<? super DataBuffer> reader;
        private final ResponseBodyMonitor watch;
        private volatile @Nullable Subscription body;

        WatchingSubscriber(CoreSubscriber<? super DataBuffer> reader, ResponseBodyMonitor watch) {
            this.reader = reader;
            this.watch = watch;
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
            watch.readsStarted(count);
            requireNonNull(body).request(count);
        }

        @Override
        public void cancel() {
            requireNonNull(body).cancel();
            watch.close();
        }

        @Override
        public void onNext(DataBuffer buffer) {
            watch.readEnded(true);
            reader.onNext(buffer);
        }

        @Override
        public void onError(Throwable failure) {
            watch.close();
            reader.onError(watch.wasAborted() ? watch.abortFailure(failure) : failure);
        }

        @Override
        public void onComplete() {
            watch.close();
            if (watch.wasAborted()) {
                reader.onError(watch.abortFailure(null));
            } else {
                reader.onComplete();
            }
        }
    }
}
