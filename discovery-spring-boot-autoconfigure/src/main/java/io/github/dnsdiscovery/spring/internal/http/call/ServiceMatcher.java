package io.github.dnsdiscovery.spring.internal.http.call;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import io.github.dnsdiscovery.spring.internal.routing.ServiceLookup;
import java.net.URI;
import java.net.UnknownHostException;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Decides which HTTP requests are for a service. All others are left as they are.
 *
 * @param bareNames whether {@code http://NAME/} means the service NAME too, if its URI declares it as HTTP
 */
public record ServiceMatcher(DiscoveredServices services, boolean bareNames) {
    private static final Set<String> HTTP_SCHEMES = Set.of("http+srv", "https+srv", "openstack");

    /** Returns null for a request to any other host, or to a mock. Such a request is left as the application wrote it. */
    public @Nullable DiscoveredService serviceOf(URI uri) throws UnknownHostException {
        DiscoveredService service = namedBy(uri);
        return service == null || isMock(service) ? null : service;
    }

    /** A mock in an application's test returns null for its router. */
    public static boolean isMock(DiscoveredService service) {
        return service.router() == null;
    }

    private @Nullable DiscoveredService namedBy(URI uri) throws UnknownHostException {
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
            if (named != null || !bareNames) {
                return named;
            }
            DiscoveredService bare = ofBareName(authority, services);
            return bare != null && isDeclaredAsHttp(bare) ? bare : null;
        } catch (DiscoveryException undeclared) {
            throw new UnknownHostException(undeclared.getMessage());
        }
    }

    /**
     * Returns the service that a load-balanced client means by {@code http://NAME/}, if any. Such a client asks for a
     * service and never for a host, so any service that may speak HTTP will do.
     */
    public static @Nullable DiscoveredService ofLoadBalancedName(String host, DiscoveredServices services) {
        DiscoveredService service = ofBareName(host, services);
        return service != null && maySpeakHttp(service) ? service : null;
    }

    private static @Nullable DiscoveredService ofBareName(String host, DiscoveredServices services) {
        if (host.indexOf('.') >= 0 || host.indexOf(':') >= 0) {
            return null;
        }
        DiscoveredService service = services.all().get(host);
        if (service == null && services instanceof ServiceLookup lookup) {
            return lookup.forHost(host).orElse(null);
        }
        return service;
    }

    /**
     * A {@code srv} or {@code dns} service may be a database that has the same name as an HTTP host, and must not get
     * that host's requests. A mock in an application's test has no scheme, and stands for an HTTP service.
     */
    private static boolean isDeclaredAsHttp(DiscoveredService service) {
        String scheme = service.scheme();
        return scheme == null || HTTP_SCHEMES.contains(scheme);
    }

    /** Returns false if the service's scheme names another protocol. */
    public static boolean maySpeakHttp(DiscoveredService service) {
        return isDeclaredAsHttp(service)
                || !(service.scheme().endsWith("+srv") || service.scheme().equals("lightning"));
    }

    /** The path of an {@code http} or {@code https} endpoint without its final slash; for any other, none. */
    public static String basePath(DiscoveredEndpoint endpoint) {
        String scheme = endpoint.uri().getScheme();
        String path =
                scheme.equals("http") || scheme.equals("https") ? endpoint.uri().getRawPath() : "";
        return path.endsWith("/") ? path.substring(0, path.length() - 1) : path;
    }
}
