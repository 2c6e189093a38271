package io.github.dnsdiscovery.spring.internal.http.call;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.routing.OtherProtocols;
import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import io.github.dnsdiscovery.spring.internal.routing.ServiceLookup;
import java.net.URI;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.core.env.Environment;

/**
 * Finds the service that the host of an HTTP request stands for.
 *
 * @param matchBareNames whether {@code http://NAME/} means the service NAME too, if that service's scheme is one for
 *     HTTP
 */
public record ServiceMatcher(DiscoveredServices services, boolean matchBareNames) {

    /**
     * Only these services capture their bare name. A {@code srv} or {@code dns} service may be a database that has the
     * same name as an HTTP host, and must not get that host's requests.
     */
    private static final Set<String> HTTP_SCHEMES = Set.of("http+srv", "https+srv", "openstack");

    /**
     * Returns the service that a request is for, or null if the request is to be left as the application wrote it.
     *
     * @throws UnknownHostException if the host is {@code NAME.discovered} and NAME is not declared
     */
    public @Nullable DiscoveredService serviceOf(URI uri) throws UnknownHostException {
        // URI.getHost() would return null for a name with an underscore.
        String authority = uri.getRawAuthority();
        if (authority == null) {
            return null;
        }
        String host = hostIn(authority);
        try {
            DiscoveredService service = ServiceHosts.named(host, services);
            if (service != null || !matchBareNames) {
                return unlessMock(service);
            }
            service = ofBareName(authority, services);
            return service != null && HTTP_SCHEMES.contains(service.scheme()) ? service : null;
        } catch (DiscoveryException undeclared) {
            throw new UnknownHostException(undeclared.getMessage());
        }
    }

    static String hostIn(String authority) {
        int hostStart = authority.lastIndexOf('@') + 1;
        int colon = authority.lastIndexOf(':');
        return authority.substring(hostStart, colon >= hostStart ? colon : authority.length());
    }

    /**
     * Returns the service that a load-balanced client means by a service id, which is {@code NAME} or
     * {@code NAME.discovered}. Such a client never means an ordinary host, so {@code NAME} matches any service that may
     * speak HTTP.
     *
     * @throws DiscoveryException if the id is {@code NAME.discovered} and NAME is not declared
     */
    public static @Nullable DiscoveredService ofServiceId(String serviceId, DiscoveredServices services) {
        DiscoveredService service = ServiceHosts.named(serviceId, services);
        if (service != null) {
            return unlessMock(service);
        }
        service = ofBareName(serviceId, services);
        return service != null && schemeAllowsHttp(service) ? service : null;
    }

    /**
     * Returns the names of the services that may speak HTTP, judging by their schemes and by the clients that use them.
     */
    public static List<String> httpServiceNames(DiscoveredServices services, Environment environment) {
        OtherProtocols otherProtocols = new OtherProtocols(environment);
        List<String> names = new ArrayList<>();
        services.all().forEach((name, service) -> {
            if (schemeAllowsHttp(service) && !otherProtocols.include(name, service)) {
                names.add(name);
            }
        });
        return List.copyOf(names);
    }

    private static @Nullable DiscoveredService ofBareName(String host, DiscoveredServices services) {
        if (host.indexOf('.') >= 0 || host.indexOf(':') >= 0) {
            return null;
        }
        DiscoveredService service = services.all().get(host);
        if (service == null && services instanceof ServiceLookup lookup) {
            service = lookup.forHost(host).orElse(null);
        }
        return unlessMock(service);
    }

    /** A mock in an application's test returns null for its router, so its requests cannot be routed. */
    private static @Nullable DiscoveredService unlessMock(@Nullable DiscoveredService service) {
        return service == null || service.router() == null ? null : service;
    }

    /**
     * Returns false if the service's scheme names another protocol. A mock has no scheme, and counts as an HTTP
     * service.
     */
    private static boolean schemeAllowsHttp(DiscoveredService service) {
        String scheme = service.scheme();
        return scheme == null
                || HTTP_SCHEMES.contains(scheme)
                || !(scheme.endsWith("+srv") || scheme.equals("lightning"));
    }
}
