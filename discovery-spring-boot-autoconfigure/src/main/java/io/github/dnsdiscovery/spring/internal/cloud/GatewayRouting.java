package io.github.dnsdiscovery.spring.internal.cloud;

import static org.springframework.cloud.gateway.support.ServerWebExchangeUtils.GATEWAY_LOADBALANCER_RESPONSE_ATTR;
import static org.springframework.cloud.gateway.support.ServerWebExchangeUtils.GATEWAY_REQUEST_URL_ATTR;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.HttpCall;
import io.github.dnsdiscovery.spring.internal.http.call.HttpRouter;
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
import org.springframework.http.server.reactive.ServerHttpRequestDecorator;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Gives an {@code lb://} route the service's path and its name for TLS, and sends a route to {@code NAME.discovered} to that service. */
record GatewayRouting(HttpRouter router) implements GlobalFilter, Ordered {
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
            return chain.filter(routed(exchange, ours.attemptAt(url)));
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
        return chain.filter(routed(exchange, attempt))
                .doOnSuccess(done -> Optional.ofNullable(exchange.getResponse().getStatusCode())
                        .ifPresent(status -> HttpCall.reportStatus(attempt.route(), status.value())))
                .onErrorResume(failure -> {
                    if (Route.isConnectFailure(failure)) {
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
