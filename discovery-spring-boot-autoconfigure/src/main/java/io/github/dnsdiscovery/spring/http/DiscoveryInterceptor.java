package io.github.dnsdiscovery.spring.http;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.http.call.BlockingExchange;
import io.github.dnsdiscovery.spring.internal.http.call.HttpCall;
import io.github.dnsdiscovery.spring.internal.http.call.PreselectedAttempts;
import io.github.dnsdiscovery.spring.internal.http.call.PreselectedRequest;
import io.github.dnsdiscovery.spring.internal.http.call.RewrittenUrls;
import io.github.dnsdiscovery.spring.internal.http.call.ServiceMatcher;
import java.io.IOException;
import org.springframework.http.HttpRequest;
import org.springframework.http.client.ClientHttpRequestExecution;
import org.springframework.http.client.ClientHttpRequestInterceptor;
import org.springframework.http.client.ClientHttpResponse;

/**
 * Sends {@code http://orders.discovered/...} to an endpoint of the service {@code orders}, drawn by weight. If no
 * connection can be made, it tries the other endpoints and then the next priority. It does the same for
 * {@code http://orders/...} if the service's scheme is {@code http+srv}, {@code https+srv} or {@code openstack}.
 *
 * <p>Clients from Boot's builders are routed without this interceptor. For a client that you build by hand, inject this
 * bean and add it as the last interceptor. Like any interceptor, it makes the client hold each request body in memory.
 */
public final class DiscoveryInterceptor implements ClientHttpRequestInterceptor {
    private final ServiceMatcher matcher;

    /** Creates an interceptor for all of the given services. */
    public DiscoveryInterceptor(DiscoveredServices services) {
        this.matcher = new ServiceMatcher(services, true);
    }

    @Override
    public ClientHttpResponse intercept(HttpRequest request, byte[] body, ClientHttpRequestExecution execution)
            throws IOException {
        DiscoveredService service = matcher.serviceOf(request.getURI());
        if (service == null) {
            return execution.execute(request, body);
        }
        return BlockingExchange.run(new HttpCall(service, request.getURI(), request.getMethod()), attempt -> {
            try {
                // If the client's request factory is routed too, it takes this attempt and does not choose another.
                return execution.execute(new PreselectedRequest(request, RewrittenUrls.of(attempt), attempt), body);
            } finally {
                PreselectedAttempts.withdraw();
            }
        });
    }
}
