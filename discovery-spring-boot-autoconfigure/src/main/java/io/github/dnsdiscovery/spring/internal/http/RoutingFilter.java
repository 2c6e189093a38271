package io.github.dnsdiscovery.spring.internal.http;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.internal.routing.HttpCall;
import io.github.dnsdiscovery.spring.internal.routing.HttpRouter;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicReference;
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
import reactor.core.scheduler.Schedulers;

/** Sends a {@code WebClient}'s requests for {@code NAME.discovered} to that service. */
record RoutingFilter(HttpRouter router) implements ExchangeFilterFunction {
    @Override
    public Mono<ClientResponse> filter(ClientRequest request, ExchangeFunction next) {
        try {
            DiscoveredService service = router.serviceOf(request.url());
            return service == null
                    ? next.exchange(request)
                    : Mono.fromCallable(() -> new HttpCall(service, request.url()))
                            .onErrorMap(IOException.class, e -> wrap(e, request))
                            .flatMap(call -> attempt(call, request, next));
        } catch (IOException e) {
            return Mono.error(wrap(e, request));
        }
    }

    private static Mono<ClientResponse> attempt(HttpCall call, ClientRequest request, ExchangeFunction next) {
        // Reactor Netty asks for the message once it has a connection; other connectors ask only for its bytes then.
        AtomicReference<HttpCall.Progress> progress = new AtomicReference<>(HttpCall.Progress.UNSENT);
        ClientRequest routed = ClientRequest.from(request)
                .url(call.nextUri())
                .body((message, context) -> {
                    progress.compareAndSet(HttpCall.Progress.UNSENT, HttpCall.Progress.UNKNOWN);
                    return request.body()
                            .insert(new WatchedMessage(message, () -> progress.set(HttpCall.Progress.SENT)), context);
                })
                .build();
        return next.exchange(routed)
                .onErrorResume(failure -> Mono.fromCallable(
                                () -> call.failOver(failure, requireNonNull(progress.get())))
                        .subscribeOn(Schedulers.boundedElastic())
                        .onErrorMap(IOException.class, e -> wrap(e, request))
                        .flatMap(again -> again ? attempt(call, request, next) : Mono.error(failure)));
    }

    private static WebClientRequestException wrap(IOException failure, ClientRequest request) {
        return new WebClientRequestException(failure, request.method(), request.url(), request.headers());
    }

    private static final class WatchedMessage extends ClientHttpRequestDecorator {
        private final Runnable onData;

        WatchedMessage(ClientHttpRequest message, Runnable onData) {
            super(message);
            this.onData = onData;
        }

        @Override
        public Mono<Void> writeWith(Publisher<? extends DataBuffer> body) {
            return super.writeWith(
                    body instanceof Mono
                            ? Mono.from(body).doOnNext(data -> onData.run())
                            : Flux.from(body).doOnNext(data -> onData.run()));
        }

        @Override
        public Mono<Void> writeAndFlushWith(Publisher<? extends Publisher<? extends DataBuffer>> body) {
            return super.writeAndFlushWith(Flux.from(body).doOnNext(part -> onData.run()));
        }
    }
}
