package io.github.dnsdiscovery.spring.internal.http.dial;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The JDK's own rules for following a redirect, for the copies that cannot. */
final class JdkRedirects {
    /** As {@code jdk.httpclient.redirects.retrylimit} has it. */
    static final int MOST = 4;

    private static final Set<Integer> STATUSES = Set.of(301, 302, 303, 307, 308);
    private static final Set<String> OF_ONE_ORIGIN = Set.of("authorization", "cookie", "origin", "referer", "host");

    private JdkRedirects() {}

    /** The request that follows this reply, if the policy has one. */
    static @Nullable HttpRequest after(
            HttpRequest request, HttpResponse.ResponseInfo reply, HttpClient.Redirect policy) {
        int status = reply.statusCode();
        if (policy == HttpClient.Redirect.NEVER || !STATUSES.contains(status)) {
            return null;
        }
        URI target = reply.headers()
                .firstValue("Location")
                .map(request.uri()::resolve)
                .orElse(null);
        if (target == null || (policy == HttpClient.Redirect.NORMAL && isHttps(request.uri()) && !isHttps(target))) {
            return null;
        }
        boolean sameOrigin = isSameOrigin(request.uri(), target);
        HttpRequest.Builder next = HttpRequest.newBuilder(
                        request, (name, value) -> sameOrigin || !OF_ONE_ORIGIN.contains(name.toLowerCase(Locale.ROOT)))
                .uri(target);
        return (status == 303 || (status < 303 && request.method().equals("POST")) ? next.GET() : next).build();
    }

    static boolean isSameOrigin(URI one, URI other) {
        return isHttps(one) == isHttps(other)
                && one.getHost().equalsIgnoreCase(other.getHost())
                && port(one) == port(other);
    }

    private static int port(URI uri) {
        return uri.getPort() >= 0 ? uri.getPort() : isHttps(uri) ? 443 : 80;
    }

    private static boolean isHttps(URI uri) {
        return "https".equalsIgnoreCase(uri.getScheme());
    }
}
