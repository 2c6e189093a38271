package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.internal.routing.HttpRouter;
import java.io.IOException;
import java.net.URI;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.AbstractClientHttpRequestFactoryWrapper;
import org.springframework.http.client.ClientHttpRequest;
import org.springframework.http.client.ClientHttpRequestFactory;

/** Routes beneath a client's interceptors, where nothing is buffered. A request to any other host is the delegate's own. */
final class RoutingRequestFactory extends AbstractClientHttpRequestFactoryWrapper {
    private final HttpRouter router;

    private RoutingRequestFactory(ClientHttpRequestFactory delegate, HttpRouter router) {
        super(delegate);
        this.router = router;
    }

    static ClientHttpRequestFactory over(ClientHttpRequestFactory factory, HttpRouter router) {
        boolean routed = factory instanceof RoutingRequestFactory ours && ours.router.equals(router);
        return routed ? factory : new RoutingRequestFactory(factory, router);
    }

    @Override
    protected ClientHttpRequest createRequest(URI uri, HttpMethod method, ClientHttpRequestFactory delegate)
            throws IOException {
        DiscoveredService service = router.serviceOf(uri);
        return service == null
                ? delegate.createRequest(uri, method)
                : new RoutedRequest(service, uri, method, delegate);
    }
}
