package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.HttpCall;
import io.github.dnsdiscovery.spring.internal.http.call.PreselectedAttempts;
import io.github.dnsdiscovery.spring.internal.http.call.ServiceMatcher;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.reactivestreams.Publisher;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.client.reactive.ClientHttpRequest;
import org.springframework.http.client.reactive.ClientHttpRequestDecorator;
import org.springframework.web.reactive.function.client.ClientRequest;
import org.springframework.web.reactive.function.client.ClientResponse;
import org.springframework.web.reactive.function.client.ExchangeFilterFunction;
import org.springframework.web.reactive.function.client.ExchangeFunction;
import org.springframework.web.reactive.function.client.WebClientRequestException;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Sends a {@code WebClient}'s requests for {@code NAME.discovered} to that service. */
record RoutingFilter(ServiceMatcher router) implements ExchangeFilterFunction {
    @Override
    public Mono<ClientResponse> filter(ClientRequest request, ExchangeFunction next) {
        if (request.attributes().get(PreselectedAttempts.ATTRIBUTE) instanceof Attempt balanced) {
            return next.exchange(ClientRequest.from(request)
                            .body((message, context) ->
                                    request.body().insert(new WatchedMessage(message, balanced), context))
                            .build())
                    .contextWrite(context -> context.put(Attempt.class, balanced))
                    .doFinally(signal -> balanced.end(false));
        }
        try {
            DiscoveredService service = router.serviceOf(request.url());
            if (service == null) {
                return next.exchange(request);
            }
            HttpCall call = new HttpCall(service, request.url(), request.method());
            return Mono.fromFuture(call::first, true)
                    .onErrorMap(IOException.class, e -> wrap(e, request))
                    .flatMap(attempt -> send(call, attempt, request, next));
        } catch (IOException e) {
            return Mono.error(wrap(e, request));
        }
    }

    private static Mono<ClientResponse> send(
            HttpCall call, Attempt attempt, ClientRequest request, ExchangeFunction next) {
        // Reactor Netty asks for the message once it has a connection; other connectors ask only for its bytes then.
        attempt.reached(Attempt.Progress.UNSENT);
        ClientRequest routed = ClientRequest.from(request)
                .url(attempt.plainUri())
                .body((message, context) -> {
                    if (!attempt.isWatched()) {
                        attempt.reached(Attempt.Progress.UNKNOWN);
                    }
                    return request.body().insert(new WatchedMessage(message, attempt), context);
                })
                .build();
        AtomicBoolean ended = new AtomicBoolean();
        return next.exchange(routed)
                .contextWrite(context -> context.put(Attempt.class, attempt))
                .doOnEach(signal -> ended.set(true))
                .doOnCancel(() -> {
                    if (!ended.get()) {
                        call.cancelled(attempt);
                    }
                })
                .map(response -> call.replied(attempt, response.statusCode().value())
                        .map(again -> response.releaseBody()
                                .onErrorComplete()
                                .then(Mono.defer(() -> send(call, again, request, next))))
                        .orElseGet(() -> Mono.just(response)))
                .onErrorResume(failure -> Mono.fromFuture(() -> call.failed(attempt, failure), true)
                        .onErrorMap(IOException.class, e -> wrap(e, request))
                        .map(further -> further.map(again -> send(call, again, request, next))
                                .orElseGet(() -> Mono.error(failure))))
                .flatMap(outcome -> outcome);
    }

    private static WebClientRequestException wrap(IOException failure, ClientRequest request) {
        return new WebClientRequestException(failure, request.method(), request.url(), request.headers());
    }

    private static final class WatchedMessage extends ClientHttpRequestDecorator {
        private final Attempt attempt;

        WatchedMessage(ClientHttpRequest message, Attempt attempt) {
            super(message);
            this.attempt = attempt;
        }

        private <T> Flux<T> watched(Publisher<T> body) {
            return Flux.from(body).doOnNext(data -> attempt.bodyTaken(false)).doOnError(attempt::bodyFailed);
        }

        @Override
        public Mono<Void> writeWith(Publisher<? extends DataBuffer> body) {
            return super.writeWith(body instanceof Mono ? Mono.fromDirect(watched(body)) : watched(body));
        }

        @Override
        public Mono<Void> writeAndFlushWith(Publisher<? extends Publisher<? extends DataBuffer>> body) {
            return super.writeAndFlushWith(watched(body));
        }
    }
}
