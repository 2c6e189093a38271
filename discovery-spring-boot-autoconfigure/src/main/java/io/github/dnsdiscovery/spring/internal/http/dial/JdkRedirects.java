package io.github.dnsdiscovery.spring.internal.http.dial;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Repeats the JDK's rules for following a redirect, because the {@linkplain JdkClientCache copies of a client} must not
 * follow any themselves.
 */
final class JdkRedirects {
    /** The number of redirects that the JDK follows with the default of {@code jdk.httpclient.redirects.retrylimit}. */
    static final int MAX_REDIRECTS = 4;

    private static final Set<Integer> REDIRECT_STATUSES = Set.of(301, 302, 303, 307, 308);
    private static final Set<String> SAME_ORIGIN_HEADERS =
            Set.of("authorization", "cookie", "origin", "referer", "host");

    private JdkRedirects() {}

    /**
     * Returns the request that follows a redirect, or null if the response is no redirect or the policy forbids
     * following it.
     */
    static @Nullable HttpRequest nextRequest(
            HttpRequest request, HttpResponse.ResponseInfo response, HttpClient.Redirect policy) {
        int status = response.statusCode();
        if (policy == HttpClient.Redirect.NEVER || !REDIRECT_STATUSES.contains(status)) {
            return null;
        }
        URI target = response.headers()
                .firstValue("Location")
                .map(request.uri()::resolve)
                .orElse(null);
        if (target == null || (policy == HttpClient.Redirect.NORMAL && isHttps(request.uri()) && !isHttps(target))) {
            return null;
        }
        boolean sameOrigin = isSameOrigin(request.uri(), target);
        HttpRequest.Builder next = HttpRequest.newBuilder(
                        request,
                        (name, value) -> sameOrigin || !SAME_ORIGIN_HEADERS.contains(name.toLowerCase(Locale.ROOT)))
                .uri(target);
        if (status == 303 || (status < 303 && request.method().equals("POST"))) {
            next.GET();
        }
        return next.build();
    }

    static boolean isSameOrigin(URI one, URI other) {
        return isHttps(one) == isHttps(other)
                && one.getHost().equalsIgnoreCase(other.getHost())
                && port(one) == port(other);
    }

    private static int port(URI uri) {
        if (uri.getPort() >= 0) {
            return uri.getPort();
        }
        return isHttps(uri) ? 443 : 80;
    }

    private static boolean isHttps(URI uri) {
        return "https".equalsIgnoreCase(uri.getScheme());
    }
}
