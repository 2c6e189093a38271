package io.github.dnsdiscovery.spring.http;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import java.io.IOException;
import java.net.ConnectException;
import java.net.NoRouteToHostException;
import java.net.URI;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.springframework.http.HttpRequest;
import org.springframework.http.client.ClientHttpRequestExecution;
import org.springframework.http.client.ClientHttpRequestInterceptor;
import org.springframework.http.client.ClientHttpResponse;
import org.springframework.http.client.support.HttpRequestWrapper;

/**
 * Sends {@code http://orders/...} to an endpoint of the service {@code orders}, drawn by weight. If no connection can be
 * made it tries the others, and then the next priority. Any other host, or one with a port, is left alone.
 *
 * <p>Boot's builders get it by themselves. It is also a bean, to add as the last interceptor of a client made by hand.
 */
public final class DiscoveryInterceptor implements ClientHttpRequestInterceptor {

    private final Map<String, DiscoveredService> byHost = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);

    /** Creates an interceptor for all of the given services. */
    public DiscoveryInterceptor(DiscoveredServices services) {
        byHost.putAll(services.all());
    }

    @Override
    public ClientHttpResponse intercept(HttpRequest request, byte[] body, ClientHttpRequestExecution execution)
            throws IOException {
        String authority = request.getURI().getRawAuthority();
        DiscoveredService service = authority == null ? null : byHost.get(authority);
        if (service == null) {
            return execution.execute(request, body);
        }
        DiscoveredEndpoint endpoint = select(service);
        List<DiscoveredEndpoint> tried = new ArrayList<>();
        while (true) {
            try {
                return execution.execute(redirected(request, endpoint), body);
            } catch (IOException failure) {
                tried.add(endpoint);
                List<DiscoveredEndpoint> rest = service.failoverOrder().stream()
                        .filter(other -> !tried.contains(other))
                        .toList();
                if (!isBeforeSending(failure)) {
                    throw failure;
                }
                if (rest.isEmpty()) {
                    throw unreachable(
                            "No endpoint of service " + service.name() + " takes a connection; tried "
                                    + tried.stream()
                                            .map(DiscoveredEndpoint::hostAndPort)
                                            .toList(),
                            failure);
                }
                endpoint = rest.get(0);
            }
        }
    }

    private static DiscoveredEndpoint select(DiscoveredService service) throws IOException {
        try {
            return service.select();
        } catch (DiscoveryException e) {
            throw unreachable(e.getMessage(), e);
        }
    }

    private static IOException unreachable(String message, Exception cause) {
        IOException failure = new ConnectException(message);
        failure.initCause(cause);
        return failure;
    }

    /** Only these prove that the server saw nothing, so that repeating even a POST is safe. */
    private static boolean isBeforeSending(Throwable failure) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof ConnectException
                    || cause instanceof NoRouteToHostException
                    || cause instanceof UnknownHostException) {
                return true;
            }
        }
        return false;
    }

    private static HttpRequest redirected(HttpRequest request, DiscoveredEndpoint endpoint) {
        URI asked = request.getURI();
        String offered = endpoint.uri().getScheme();
        // Either side can ask for TLS, and DNS can never take it away.
        String scheme = offered.equals("https") ? offered : asked.getScheme();
        String base = offered.equals("http") || offered.equals("https")
                ? endpoint.uri().getRawPath()
                : "";
        String path = asked.getRawPath().isEmpty()
                ? base
                : (base.endsWith("/") ? base.substring(0, base.length() - 1) : base) + asked.getRawPath();
        URI uri = URI.create(scheme + "://" + endpoint.hostAndPort() + path
                + (asked.getRawQuery() == null ? "" : "?" + asked.getRawQuery()));
        return new HttpRequestWrapper(request) {
            @Override
            public URI getURI() {
                return uri;
            }
        };
    }
}
