package io.github.dnsdiscovery.spring.internal.http.call;

import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import reactor.core.publisher.Mono;

/**
 * Sends one attempt of a reactive request. {@link #run} is the retry loop that {@code WebClient} and the reactive
 * Gateway share.
 *
 * @param <R> the type of a response
 */
public interface ReactiveExchange<R> {

    Mono<R> send(Attempt attempt);

    int statusOf(R response);

    /** Releases a response that the caller will not get, because the request is retried. */
    Mono<Void> discard(R response);

    /**
     * Converts a failure of the routing itself, such as having no address left, to the type that the client's callers
     * expect.
     */
    Throwable convert(IOException failure);

    /** Returns what the caller gets for the failure of the last attempt. */
    default Throwable lastFailure(Attempt attempt, Throwable failure) {
        return failure;
    }

    /** Sends attempts until the call allows no further one. Each subscription begins with a new route. */
    static <R> Mono<R> run(HttpCall call, ReactiveExchange<R> exchange) {
        return Mono.defer(() -> whenReady(call.firstAttempt(), exchange, attempt -> runFrom(attempt, call, exchange)));
    }

    private static <R> Mono<R> runFrom(Attempt attempt, HttpCall call, ReactiveExchange<R> exchange) {
        return exchange.send(attempt)
                .flatMap(response -> {
                    Optional<Attempt> next = call.onResponse(attempt, exchange.statusOf(response));
                    if (next.isEmpty()) {
                        return Mono.just(response);
                    }
                    return exchange.discard(response)
                            .onErrorComplete()
                            .then(Mono.defer(() -> runFrom(next.get(), call, exchange)));
                })
                .onErrorResume(failure -> {
                    if (attempt.hasEnded()) {
                        // The failure belongs to the retry that the step above has started, which has reported it.
                        return Mono.error(failure);
                    }
                    return whenReady(
                            call.onFailure(attempt, failure),
                            exchange,
                            next -> next.isEmpty()
                                    ? Mono.error(exchange.lastFailure(attempt, failure))
                                    : runFrom(next.get(), call, exchange));
                });
    }

    /** Continues with the result of a future. It is nearly always complete already, and then costs no operator. */
    private static <T, R> Mono<R> whenReady(
            CompletableFuture<T> future, ReactiveExchange<R> exchange, Function<T, Mono<R>> continuation) {
        if (future.isDone() && !future.isCompletedExceptionally()) {
            return continuation.apply(future.join());
        }
        return Mono.fromFuture(future, true)
                .onErrorMap(IOException.class, exchange::convert)
                .flatMap(continuation);
    }
}
