package io.github.dnsdiscovery.spring.internal.cloud;

import static org.springframework.cloud.gateway.support.ServerWebExchangeUtils.GATEWAY_LOADBALANCER_RESPONSE_ATTR;
import static org.springframework.cloud.gateway.support.ServerWebExchangeUtils.GATEWAY_REQUEST_URL_ATTR;
import static org.springframework.cloud.gateway.support.ServerWebExchangeUtils.PRESERVE_HOST_HEADER_ATTRIBUTE;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.internal.spi.Causes;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.HttpCall;
import io.github.dnsdiscovery.spring.internal.http.call.ReactiveExchange;
import io.github.dnsdiscovery.spring.internal.http.call.RequestProgress;
import io.github.dnsdiscovery.spring.internal.http.call.RewrittenUrls;
import io.github.dnsdiscovery.spring.internal.http.call.ServiceMatcher;
import java.io.IOException;
import java.net.URI;
import java.net.UnknownHostException;
import org.springframework.cloud.client.loadbalancer.Response;
import org.springframework.cloud.gateway.filter.GatewayFilterChain;
import org.springframework.cloud.gateway.filter.GlobalFilter;
import org.springframework.cloud.gateway.filter.ReactiveLoadBalancerClientFilter;
import org.springframework.cloud.gateway.support.ServerWebExchangeUtils;
import org.springframework.core.Ordered;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.server.reactive.ServerHttpRequestDecorator;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Routes the requests of the reactive Spring Cloud Gateway, right after its load balancer's filter. An {@code lb://}
 * route gets the service's path, and its server name for TLS. A route to {@code NAME.discovered} is sent to that
 * service, with failover.
 */
record GatewayRoutingFilter(ServiceMatcher matcher) implements GlobalFilter, Ordered {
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
                && chosen.getServer() instanceof DiscoveredInstance instance) {
            Attempt attempt = instance.newAttempt(url);
            if (attempt == null) {
                exchange.getAttributes().put(GATEWAY_REQUEST_URL_ATTR, instance.withBasePath(url));
                return chain.filter(exchange);
            }
            return forward(attempt, exchange, chain);
        }
        try {
            DiscoveredService service = matcher.serviceOf(url);
            if (service == null) {
                return chain.filter(exchange);
            }
            HttpCall call = new HttpCall(service, url, exchange.getRequest().getMethod());
            return ReactiveExchange.run(call, new GatewayExchange(exchange, chain))
                    .then();
        } catch (UnknownHostException undeclared) {
            return Mono.error(undeclared);
        }
    }

    /**
     * Passes the request on to the attempt's URL. Gateway can send a {@code Host} that differs from the URL's, so a
     * {@code dns://} service gets its name without the JVM's resolver. A Gateway route that preserves or sets the
     * header keeps its own.
     */
    private static Mono<Void> forward(Attempt attempt, ServerWebExchange exchange, GatewayFilterChain chain) {
        ServerWebExchange routed = withUrlOf(attempt, exchange);
        if (!RewrittenUrls.lacksName(attempt)
                || exchange.getAttributeOrDefault(PRESERVE_HOST_HEADER_ATTRIBUTE, false)) {
            return chain.filter(routed);
        }
        ServerWebExchange named = routed.mutate()
                .request(request ->
                        request.header(HttpHeaders.HOST, attempt.namedUri().getRawAuthority()))
                .build();
        // The attribute is removed afterwards. A retry or a fallback route shares it, and would send the incoming
        // request's Host.
        return Mono.using(
                () -> {
                    named.getAttributes().put(PRESERVE_HOST_HEADER_ATTRIBUTE, true);
                    return named;
                },
                chain::filter,
                sent -> sent.getAttributes().remove(PRESERVE_HOST_HEADER_ATTRIBUTE));
    }

    /**
     * Sets the URL, and monitors the incoming body. A client that hangs up during an upload fails the call with the
     * same exceptions as a broken server, and must not get that server ejected.
     */
    private static ServerWebExchange withUrlOf(Attempt attempt, ServerWebExchange exchange) {
        exchange.getAttributes().put(GATEWAY_REQUEST_URL_ATTR, attempt.plainUri());
        return exchange.mutate()
                .request(new ServerHttpRequestDecorator(exchange.getRequest()) {
                    @Override
                    public Flux<DataBuffer> getBody() {
                        return super.getBody().doOnError(attempt.progress()::markBodyFailed);
                    }
                })
                .build();
    }

    /**
     * Gateway has its own filter for retries, so only a request that got no connection goes to another address. Any
     * other is marked as not repeatable. A cancellation is not reported, because Gateway's clients could then eject a
     * server by hanging up.
     */
    private record GatewayExchange(ServerWebExchange exchange, GatewayFilterChain chain)
            implements ReactiveExchange<HttpStatusCode> {

        @Override
        public Mono<HttpStatusCode> send(Attempt attempt) {
            RequestProgress progress = attempt.progress();
            return forward(attempt, exchange, chain)
                    .doOnError(failure -> {
                        // Gateway follows no redirects, so a failed connect means that nothing was sent.
                        if (Causes.isConnectFailure(failure)) {
                            progress.markUnsent();
                            ServerWebExchangeUtils.reset(exchange);
                        } else {
                            progress.markBodyRead(false);
                        }
                    })
                    .then(Mono.defer(() -> {
                        progress.markBodyRead(false);
                        return Mono.justOrEmpty(exchange.getResponse().getStatusCode());
                    }));
        }

        @Override
        public int statusOf(HttpStatusCode status) {
            return status.value();
        }

        @Override
        public Mono<Void> discard(HttpStatusCode status) {
            return Mono.empty();
        }

        @Override
        public Throwable convert(IOException failure) {
            return failure;
        }
    }
}
