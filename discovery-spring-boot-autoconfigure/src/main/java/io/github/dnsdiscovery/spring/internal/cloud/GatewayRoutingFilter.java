package io.github.dnsdiscovery.spring.internal.cloud;

import static org.springframework.cloud.gateway.support.ServerWebExchangeUtils.GATEWAY_LOADBALANCER_RESPONSE_ATTR;
import static org.springframework.cloud.gateway.support.ServerWebExchangeUtils.GATEWAY_REQUEST_URL_ATTR;
import static org.springframework.cloud.gateway.support.ServerWebExchangeUtils.PRESERVE_HOST_HEADER_ATTRIBUTE;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.internal.spi.Causes;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.HttpCall;
import io.github.dnsdiscovery.spring.internal.http.call.RewrittenUrls;
import io.github.dnsdiscovery.spring.internal.http.call.ServiceMatcher;
import java.net.URI;
import java.net.UnknownHostException;
import java.util.Optional;
import org.springframework.cloud.client.loadbalancer.Response;
import org.springframework.cloud.gateway.filter.GatewayFilterChain;
import org.springframework.cloud.gateway.filter.GlobalFilter;
import org.springframework.cloud.gateway.filter.ReactiveLoadBalancerClientFilter;
import org.springframework.cloud.gateway.support.ServerWebExchangeUtils;
import org.springframework.core.Ordered;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.HttpHeaders;
import org.springframework.http.server.reactive.ServerHttpRequestDecorator;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Gives an {@code lb://} route the service's path and its name for TLS, and sends a route to {@code NAME.discovered} to that service. */
record GatewayRoutingFilter(ServiceMatcher router) implements GlobalFilter, Ordered {
    @Override
    public int getOrder() {
        return ReactiveLoadBalancerClientFilter.LOAD_BALANCER_CLIENT_FILTER_ORDER + 1;
    }

    @Override
    public Mono<Void> filter(ServerWebExchange exchange, GatewayFilterChain chain) {
        URI url = exchange.getAttribute(GATEWAY_REQUEST_URL_ATTR);
        if (url == null) {
            return chain.filter(exchange);
        }
        if (exchange.getAttribute(GATEWAY_LOADBALANCER_RESPONSE_ATTR) instanceof Response<?> chosen
                && chosen.getServer() instanceof DiscoveredInstance ours) {
            Attempt attempt = ours.attemptAt(url);
            if (attempt == null) {
                exchange.getAttributes().put(GATEWAY_REQUEST_URL_ATTR, ours.withBasePath(url));
                return chain.filter(exchange);
            }
            return forward(attempt, exchange, chain);
        }
        try {
            DiscoveredService service = router.serviceOf(url);
            if (service == null) {
                return chain.filter(exchange);
            }
            HttpCall call = new HttpCall(service, url, exchange.getRequest().getMethod());
            return Mono.fromFuture(call::first, true).flatMap(attempt -> send(call, attempt, exchange, chain));
        } catch (UnknownHostException undeclared) {
            return Mono.error(undeclared);
        }
    }

    /**
     * Gateway can send another {@code Host} than its URL has, so a {@code dns://} service gets its name without the JVM's
     * resolver. A route that preserves or sets the header keeps its own.
     */
    private static Mono<Void> forward(Attempt attempt, ServerWebExchange exchange, GatewayFilterChain chain) {
        ServerWebExchange routed = routed(exchange, attempt);
        if (!RewrittenUrls.lacksName(attempt)
                || exchange.getAttributeOrDefault(PRESERVE_HOST_HEADER_ATTRIBUTE, false)) {
            return chain.filter(routed);
        }
        ServerWebExchange named = routed.mutate()
                .request(request ->
                        request.header(HttpHeaders.HOST, attempt.namedUri().getRawAuthority()))
                .build();
        // A retry or a fallback route shares these attributes, and would send the visitor's Host if this one stayed.
        return Mono.using(
                () -> {
                    named.getAttributes().put(PRESERVE_HOST_HEADER_ATTRIBUTE, true);
                    return named;
                },
                chain::filter,
                sent -> sent.getAttributes().remove(PRESERVE_HOST_HEADER_ATTRIBUTE));
    }

    /** A visitor who hangs up in an upload fails the call just as a server would, so the body is watched. */
    private static ServerWebExchange routed(ServerWebExchange exchange, Attempt attempt) {
        exchange.getAttributes().put(GATEWAY_REQUEST_URL_ATTR, attempt.plainUri());
        return exchange.mutate()
                .request(new ServerHttpRequestDecorator(exchange.getRequest()) {
                    @Override
                    public Flux<DataBuffer> getBody() {
                        return super.getBody().doOnError(attempt::bodyFailed);
                    }
                })
                .build();
    }

    /** Gateway follows no redirect, and has its own filter for retries. So only a connection that was never made fails over. */
    private static Mono<Void> send(
            HttpCall call, Attempt attempt, ServerWebExchange exchange, GatewayFilterChain chain) {
        return forward(attempt, exchange, chain)
                .doOnSuccess(done -> Optional.ofNullable(exchange.getResponse().getStatusCode())
                        .ifPresent(status -> HttpCall.reportStatus(attempt.route(), status.value())))
                .onErrorResume(failure -> {
                    if (Causes.isConnectFailure(failure)) {
                        attempt.reached(Attempt.Progress.UNSENT);
                        ServerWebExchangeUtils.reset(exchange);
                    } else {
                        attempt.bodyTaken(false);
                    }
                    return Mono.fromFuture(call.failed(attempt, failure), true)
                            .flatMap(further -> further.map(again -> send(call, again, exchange, chain))
                                    .orElseGet(() -> Mono.error(failure)));
                });
    }
}
