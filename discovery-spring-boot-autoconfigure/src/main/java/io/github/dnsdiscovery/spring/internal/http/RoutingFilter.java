package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.HttpCall;
import io.github.dnsdiscovery.spring.internal.http.call.PreselectedAttempts;
import io.github.dnsdiscovery.spring.internal.http.call.ReactiveExchange;
import io.github.dnsdiscovery.spring.internal.http.call.ServiceMatcher;
import io.micrometer.observation.contextpropagation.ObservationThreadLocalAccessor;
import java.io.IOException;
import java.net.UnknownHostException;
import org.springframework.web.reactive.function.client.ClientRequest;
import org.springframework.web.reactive.function.client.ClientResponse;
import org.springframework.web.reactive.function.client.ExchangeFilterFunction;
import org.springframework.web.reactive.function.client.ExchangeFunction;
import org.springframework.web.reactive.function.client.WebClientRequestException;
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
        return next.exchange(new RoutedClientRequest(request, request.url(), attempt))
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
            attempt.progress().markUnsent();
            return next.exchange(new RoutedClientRequest(request, attempt.plainUri(), attempt))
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
}
