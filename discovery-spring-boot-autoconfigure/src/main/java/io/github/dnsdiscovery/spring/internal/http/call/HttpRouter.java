package io.github.dnsdiscovery.spring.internal.http.call;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import java.net.URI;
import java.net.UnknownHostException;
import org.jspecify.annotations.Nullable;

/**
 * Decides which HTTP requests are for a service. All others are left as they are.
 *
 * @param bareNames whether {@code http://NAME/} counts, beside {@code http://NAME.discovered/}
 */
public record HttpRouter(DiscoveredServices services, boolean bareNames) {
    /** Returns null for a request to any other host. */
    public @Nullable DiscoveredService serviceOf(URI uri) throws UnknownHostException {
        // Not getHost(), which is null for a name with an underscore.
        String authority = uri.getRawAuthority();
        if (authority == null) {
            return null;
        }
        int port = authority.lastIndexOf(':');
        int user = authority.lastIndexOf('@');
        try {
            DiscoveredService named = ServiceHosts.named(
                    authority.substring(user + 1, port > user ? port : authority.length()), services);
            return named != null || !bareNames ? named : ofBareName(authority, services);
        } catch (DiscoveryException undeclared) {
            throw new UnknownHostException(undeclared.getMessage());
        }
    }

    /** The service that {@code http://NAME/} means, if any. The machine next door may have the same name as a database. */
    public static @Nullable DiscoveredService ofBareName(String host, DiscoveredServices services) {
        if (host.indexOf('.') >= 0 || host.indexOf(':') >= 0) {
            return null;
        }
        DiscoveredService service = services.all().get(host);
        service = service != null ? service : services.forHost(host).orElse(null);
        return service != null && speaksHttp(service) ? service : null;
    }

    public static boolean speaksHttp(DiscoveredService service) {
        // A mock gives null.
        String scheme = String.valueOf(service.scheme());
        return scheme.endsWith("+srv")
                ? scheme.equals("http+srv") || scheme.equals("https+srv")
                : !scheme.equals("lightning");
    }

    /** The path of an {@code http} or {@code https} endpoint without its final slash; for any other, none. */
    public static String basePath(DiscoveredEndpoint endpoint) {
        String scheme = endpoint.uri().getScheme();
        String path =
                scheme.equals("http") || scheme.equals("https") ? endpoint.uri().getRawPath() : "";
        return path.endsWith("/") ? path.substring(0, path.length() - 1) : path;
    }
}
