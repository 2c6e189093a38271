package io.github.dnsdiscovery.spring.http;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.http.call.BlockingExchange;
import io.github.dnsdiscovery.spring.internal.http.call.HttpCall;
import io.github.dnsdiscovery.spring.internal.http.call.RewrittenUrls;
import io.github.dnsdiscovery.spring.internal.http.call.ServiceMatcher;
import java.io.IOException;
import java.net.URI;
import org.springframework.http.HttpRequest;
import org.springframework.http.client.ClientHttpRequestExecution;
import org.springframework.http.client.ClientHttpRequestInterceptor;
import org.springframework.http.client.ClientHttpResponse;
import org.springframework.http.client.support.HttpRequestWrapper;

/**
 * Sends {@code http://orders.discovered/...} to an endpoint of the service {@code orders}, drawn by weight. If no
 * connection can be made it tries the others, and then the next priority. It does the same for {@code http://orders/...}
 * if the service's scheme is {@code http+srv}, {@code https+srv} or {@code openstack}.
 *
 * <p>Boot's builders are routed without it. It is a bean, to add as the last interceptor of a client made by hand. As
 * any interceptor does, it makes that client hold each request body in memory.
 */
public final class DiscoveryInterceptor implements ClientHttpRequestInterceptor {
    private final ServiceMatcher router;

    /** Creates an interceptor for all of the given services. */
    public DiscoveryInterceptor(DiscoveredServices services) {
        this.router = new ServiceMatcher(services, true);
    }

    @Override
    public ClientHttpResponse intercept(HttpRequest request, byte[] body, ClientHttpRequestExecution execution)
            throws IOException {
        DiscoveredService service = router.serviceOf(request.getURI());
        if (service == null) {
            return execution.execute(request, body);
        }
        return BlockingExchange.run(
                new HttpCall(service, request.getURI(), request.getMethod()),
                attempt -> execution.execute(withUri(request, RewrittenUrls.of(attempt)), body));
    }

    private static HttpRequest withUri(HttpRequest request, URI uri) {
        return new HttpRequestWrapper(request) {
            @Override
            public URI getURI() {
                return uri;
            }
        };
    }
}
