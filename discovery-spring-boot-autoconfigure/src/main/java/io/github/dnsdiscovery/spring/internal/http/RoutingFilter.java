package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.HttpCall;
import io.github.dnsdiscovery.spring.internal.http.call.PreselectedAttempts;
import io.github.dnsdiscovery.spring.internal.http.call.ReactiveExchange;
import io.github.dnsdiscovery.spring.internal.http.call.RequestProgress;
import io.github.dnsdiscovery.spring.internal.http.call.ServiceMatcher;
import io.micrometer.observation.contextpropagation.ObservationThreadLocalAccessor;
import java.io.IOException;
import java.net.UnknownHostException;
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
import reactor.util.context.Context;

/**
 * Sends a {@code WebClient}'s requests for {@code NAME.discovered} to that service. It rewrites the URL, and puts the
 * {@link Attempt} into Reactor's context, where the {@link DialingConnector} finds the address to connect to.
 */
record RoutingFilter(ServiceMatcher matcher) implements ExchangeFilterFunction {

    @Override
    public Mono<ClientResponse> filter(ClientRequest request, ExchangeFunction next) {
        if (request.attributes().get(PreselectedAttempts.ATTRIBUTE) instanceof Attempt preselected) {
            return sendOnce(preselected, request, next);
        }
        DiscoveredService service;
        try {
            service = matcher.serviceOf(request.url());
        } catch (UnknownHostException undeclared) {
            return Mono.error(requestException(undeclared, request));
        }
        if (service == null) {
            return next.exchange(request);
        }
        HttpCall call = new HttpCall(service, request.url(), request.method());
        return ReactiveExchange.run(call, new WebClientExchange(call, request, next));
    }

    /**
     * Spring Cloud LoadBalancer has chosen this attempt's route, and also reports its result and decides on a retry.
     */
    private static Mono<ClientResponse> sendOnce(Attempt attempt, ClientRequest request, ExchangeFunction next) {
        ClientRequest monitored = ClientRequest.from(request)
                .body((message, context) ->
                        request.body().insert(new MonitoredRequest(message, attempt.progress()), context))
                .build();
        return next.exchange(monitored)
                .contextWrite(context -> enter(attempt, context))
                .onErrorMap(failure -> withEndpoint(failure, attempt))
                .doFinally(signal -> attempt.end());
    }

    /** Adds the attempt's endpoint to the request's observation, and returns the context for the connector. */
    private static Context enter(Attempt attempt, Context context) {
        attempt.recordIn(context.getOrDefault(ObservationThreadLocalAccessor.KEY, null));
        return context.put(Attempt.class, attempt);
    }

    /** A {@code WebClientRequestException} takes its message from its cause, so the endpoint is added to the cause. */
    @SuppressWarnings("ReferenceEquality") // Only identity tells a copy from the original.
    private static Throwable withEndpoint(Throwable failure, Attempt attempt) {
        if (failure instanceof WebClientRequestException wrapper && wrapper.getCause() != null) {
            Throwable cause = attempt.withEndpoint(wrapper.getCause());
            if (cause != wrapper.getCause()) {
                return new WebClientRequestException(
                        cause, wrapper.getMethod(), wrapper.getUri(), wrapper.getHeaders());
            }
            // Netty's shared exceptions take no suppressed exception, so the wrapper may have to carry the endpoint.
            return attempt.withEndpoint(wrapper);
        }
        return failure;
    }

    private static WebClientRequestException requestException(IOException failure, ClientRequest request) {
        return new WebClientRequestException(failure, request.method(), request.url(), request.headers());
    }

    private record WebClientExchange(HttpCall call, ClientRequest request, ExchangeFunction next)
            implements ReactiveExchange<ClientResponse> {

        @Override
        public Mono<ClientResponse> send(Attempt attempt) {
            RequestProgress progress = attempt.progress();
            progress.markUnsent();
            ClientRequest routed = ClientRequest.from(request)
                    .url(attempt.plainUri())
                    .body((message, context) -> {
                        // A dialer reports its library's progress. Without one, the connector may have connected by the
                        // time that it asks for the body.
                        if (!attempt.dialsAddress()) {
                            progress.markMaybeSent();
                        }
                        return request.body().insert(new MonitoredRequest(message, progress), context);
                    })
                    .build();
            return next.exchange(routed)
                    .contextWrite(context -> enter(attempt, context))
                    .doOnCancel(() -> call.onCancel(attempt));
        }

        @Override
        public int statusOf(ClientResponse response) {
            return response.statusCode().value();
        }

        @Override
        public Mono<Void> discard(ClientResponse response) {
            return response.releaseBody();
        }

        @Override
        public Throwable lastFailure(Attempt attempt, Throwable failure) {
            return withEndpoint(failure, attempt);
        }

        @Override
        public Throwable convert(IOException failure) {
            return requestException(failure, request);
        }
    }

    /** Records when the connector reads the request body, and whether the body's publisher fails. */
    private static final class MonitoredRequest extends ClientHttpRequestDecorator {
        private final RequestProgress progress;

        MonitoredRequest(ClientHttpRequest request, RequestProgress progress) {
            super(request);
            this.progress = progress;
        }

        private <T> Flux<T> monitor(Publisher<T> body) {
            return Flux.from(body)
                    .doOnNext(data -> progress.markBodyRead(false))
                    .doOnError(progress::markBodyFailed);
        }

        /** A {@code Mono} must stay one, because connectors send its single buffer with a length and not in chunks. */
        @Override
        public Mono<Void> writeWith(Publisher<? extends DataBuffer> body) {
            return super.writeWith(body instanceof Mono ? Mono.fromDirect(monitor(body)) : monitor(body));
        }

        @Override
        public Mono<Void> writeAndFlushWith(Publisher<? extends Publisher<? extends DataBuffer>> body) {
            return super.writeAndFlushWith(monitor(body));
        }
    }
}
