package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.spring.http.DiscoveryInterceptor;
import io.github.dnsdiscovery.spring.internal.http.call.ServiceMatcher;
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
record RoutingMarker(ServiceMatcher router, DiscoveryInterceptor interceptor) implements ClientHttpRequestInitializer {
    static Optional<RoutingMarker> among(List<ClientHttpRequestInitializer> initializers) {
        return initializers.stream()
                .filter(RoutingMarker.class::isInstance)
                .map(RoutingMarker.class::cast)
                .findFirst();
    }

    /** An application that adds the interceptor to Boot's builder wants bare names routed, even beside a balancer. */
    RoutingMarker inPlaceOf(List<ClientHttpRequestInterceptor> interceptors) {
        return interceptors.contains(interceptor)
                ? new RoutingMarker(new ServiceMatcher(router.services(), true), interceptor)
                : this;
    }

    @Override
    public void initialize(ClientHttpRequest request) {}
}
