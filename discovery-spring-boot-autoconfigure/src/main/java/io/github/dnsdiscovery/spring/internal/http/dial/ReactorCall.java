package io.github.dnsdiscovery.spring.internal.http.dial;

import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.CallLease;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoOperator;
import reactor.core.publisher.Operators;
import reactor.netty.Connection;
import reactor.netty.http.client.HttpClient;
import reactor.netty.http.client.HttpClientInfos;
import reactor.util.context.Context;

/**
 * One attempt on Reactor Netty, from its connect until the response headers arrive. It stands between the client's
 * exchange and its subscriber, so that the router can abort the wait, and it puts itself into Reactor's context, where the
 * callbacks of a client that many calls share find it.
 */
final class ReactorCall extends Operators.DeferredSubscription implements CoreSubscriber<Connection> {
    private final Attempt attempt;
    private final CallLease lease;

    /** Null before the subscription, and once the subscriber has been given the response or a failure. */
    private final AtomicReference<@Nullable CoreSubscriber<? super Connection>> waiting = new AtomicReference<>();

    /** Set before the exchange is subscribed to, which publishes it to the threads that read it. */
    private Context context = Context.empty();

    private volatile boolean redirected;
    private volatile boolean aborted;

    ReactorCall(Attempt attempt) {
        this.attempt = attempt;
        attempt.progress().markUnsent();
        this.lease = attempt.openLease(failure -> redirected, this::abort);
    }

    CallLease lease() {
        return lease;
    }

    /** Returns a copy of the client that reports the progress of each request to the call that {@link #monitor} made it for. */
    static HttpClient withCallbacks(HttpClient client) {
        return client.doOnRequest((request, connection) ->
                        report(request, call -> call.attempt.progress().markMaybeSent()))
                .doAfterRequest((request, connection) ->
                        report(request, call -> call.attempt.progress().markSent()))
                .doOnRedirect((response, connection) -> report(response, ReactorCall::onRedirect))
                .doOnResponse((response, connection) -> report(response, call -> call.onResponse(connection)));
    }

    private static void report(@Nullable HttpClientInfos exchange, Consumer<ReactorCall> event) {
        ReactorCall call =
                exchange == null ? null : exchange.currentContextView().getOrDefault(ReactorCall.class, null);
        if (call != null) {
            event.accept(call);
        }
    }

    private void onRedirect() {
        redirected = true;
        lease.setFollowingRedirect(true);
    }

    private void onResponse(Connection connection) {
        if (redirected) {
            lease.setFollowingRedirect(false);
        }
        if (lease.server().address().equals(connection.channel().remoteAddress())) {
            lease.responseComesFromAddress(() -> {
                var unused = connection.channel().close();
            });
        }
    }

    /** Returns the exchange in a form that this call can abort. It may be subscribed to only once. */
    Mono<Connection> monitor(Mono<? extends Connection> exchange) {
        return new MonoOperator<Connection, Connection>(retryIfPoolDisposed(exchange)) {
            @Override
            public void subscribe(CoreSubscriber<? super Connection> subscriber) {
                context = subscriber.currentContext().put(ReactorCall.class, ReactorCall.this);
                subscriber.onSubscribe(ReactorCall.this);
                waiting.set(subscriber);
                if (aborted) {
                    failWaitingSubscriber();
                } else {
                    source.subscribe(ReactorCall.this);
                }
            }
        };
    }

    /**
     * A request that waits for a connection fails when its pool is disposed of. Unless it was redirected, it has sent
     * nothing, so it subscribes again and gets a new pool. The exception is matched by name because its package differs
     * between versions.
     */
    private Mono<Connection> retryIfPoolDisposed(Mono<? extends Connection> exchange) {
        return Mono.<Connection>from(exchange).onErrorResume(failure -> {
            if (!redirected && failure.getClass().getSimpleName().equals("PoolShutdownException")) {
                return retryIfPoolDisposed(exchange);
            }
            return Mono.error(failure);
        });
    }

    private boolean abort() {
        if (redirected) {
            return false;
        }
        aborted = true;
        failWaitingSubscriber();
        return true;
    }

    private void failWaitingSubscriber() {
        CoreSubscriber<? super Connection> subscriber = waiting.getAndSet(null);
        if (subscriber != null) {
            cancel();
            subscriber.onError(attempt.abortFailure());
        }
    }

    @Override
    public Context currentContext() {
        return context;
    }

    @Override
    public void onSubscribe(Subscription subscription) {
        set(subscription);
    }

    @Override
    public void onNext(Connection connection) {
        CoreSubscriber<? super Connection> subscriber = waiting.getAndSet(null);
        if (subscriber == null) {
            // The abort came first, so nobody will read this response.
            connection.dispose();
            return;
        }
        subscriber.onNext(connection);
        subscriber.onComplete();
    }

    @Override
    public void onError(Throwable failure) {
        CoreSubscriber<? super Connection> subscriber = waiting.getAndSet(null);
        if (subscriber != null) {
            subscriber.onError(failure);
        }
    }

    @Override
    public void onComplete() {
        CoreSubscriber<? super Connection> subscriber = waiting.getAndSet(null);
        if (subscriber != null) {
            subscriber.onComplete();
        }
    }
}
