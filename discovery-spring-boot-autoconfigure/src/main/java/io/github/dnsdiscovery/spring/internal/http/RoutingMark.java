package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.spring.http.DiscoveryInterceptor;
import io.github.dnsdiscovery.spring.internal.http.call.HttpRouter;
import java.util.List;
import java.util.Optional;
import org.springframework.http.client.ClientHttpRequest;
import org.springframework.http.client.ClientHttpRequestInitializer;
import org.springframework.http.client.ClientHttpRequestInterceptor;

/**
 * Shows that a client came from one of Boot's builders. It does nothing: an initializer is simply what Spring carries
 * through {@code clone()} and {@code mutate()} at no cost.
 *
 * @param interceptor the starter's bean, which the application may have added too
 */
record RoutingMark(HttpRouter router, DiscoveryInterceptor interceptor) implements ClientHttpRequestInitializer {
    static Optional<RoutingMark> among(List<ClientHttpRequestInitializer> initializers) {
        return initializers.stream()
                .filter(RoutingMark.class::isInstance)
                .map(RoutingMark.class::cast)
                .findFirst();
    }

    /** An application that adds the interceptor to Boot's builder wants bare names routed, even beside a balancer. */
    RoutingMark inPlaceOf(List<ClientHttpRequestInterceptor> interceptors) {
        return interceptors.contains(interceptor)
                ? new RoutingMark(new HttpRouter(router.services(), true), interceptor)
                : this;
    }

    @Override
    public void initialize(ClientHttpRequest request) {}
}
