package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.spring.internal.http.call.ServiceMatcher;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.client.ClientHttpRequest;
import org.springframework.http.client.ClientHttpRequestInitializer;

/**
 * Marks a client or builder as one that Boot has configured, and that is therefore to be routed. It is a request
 * initializer only because Spring carries those through {@code clone()} and {@code mutate()}, and it does nothing to a
 * request.
 */
record RoutingMarker(ServiceMatcher matcher) implements ClientHttpRequestInitializer {

    static @Nullable RoutingMarker findIn(List<ClientHttpRequestInitializer> initializers) {
        for (ClientHttpRequestInitializer initializer : initializers) {
            if (initializer instanceof RoutingMarker marker) {
                return marker;
            }
        }
        return null;
    }

    @Override
    public void initialize(ClientHttpRequest request) {}
}
