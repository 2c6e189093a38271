package io.github.dnsdiscovery.spring.internal.cloud;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.RewrittenUrls;
import io.github.dnsdiscovery.spring.internal.http.call.ServiceMatcher;
import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import java.net.URI;
import java.util.HashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.DefaultServiceInstance;
import org.springframework.cloud.client.ServiceInstance;

/** An endpoint as Spring Cloud sees it. It keeps where it came from, which metadata from DNS could only claim. */
final class DiscoveredInstance extends DefaultServiceInstance {
    static final String WEIGHT = "weight";

    private final Route route;
    private final DiscoveredService service;

    /** The latest attempt that {@link RewrittenUrls} may have moved to the JVM's address for the service's name. */
    private volatile @Nullable Attempt movable;

    DiscoveredInstance(String serviceId, DiscoveredService service, Route route) {
        super(
                route.endpoint().hostAndPort(),
                serviceId,
                ServiceHosts.inUri(Attempt.plainHost(route, usesTls(route.endpoint()))),
                route.endpoint().port(),
                usesTls(route.endpoint()),
                new Metadata(route.endpoint()));
        ((Metadata) getMetadata()).instance = this;
        this.route = route;
        this.service = service;
    }

    private static boolean usesTls(DiscoveredEndpoint endpoint) {
        return List.of("https", "wss").contains(endpoint.uri().getScheme());
    }

    /** Wrappers hide an instance, and pass its metadata on. */
    static @Nullable DiscoveredInstance behind(@Nullable ServiceInstance wrapper) {
        return wrapper != null && wrapper.getMetadata() instanceof Metadata ours ? ours.instance : null;
    }

    private static final class Metadata extends HashMap<String, String> {
        private static final long serialVersionUID = 1L;

        private transient @Nullable DiscoveredInstance instance;

        Metadata(DiscoveredEndpoint endpoint) {
            super(endpoint.attributes());
            put(WEIGHT, String.valueOf(endpoint.weight()));
        }
    }

    /**
     * Returns the attempt for the URI that the balancer has made of this instance, or null if an earlier transformer has
     * sent the request to another host. Such a request goes to {@link #withBasePath} and is not routed.
     */
    @Nullable
    Attempt attemptAt(URI uri) {
        if (uri.getHost() != null && !getHost().equals(uri.getHost())) {
            return null;
        }
        Attempt attempt = new Attempt(service, route, uri.getScheme(), pathOf(uri), uri.getRawQuery());
        if (RewrittenUrls.lacksName(attempt)) {
            attempt.wasDrawn();
            movable = attempt;
        }
        return attempt;
    }

    /**
     * Returns the route that this instance's calls take. The load balancer reports a result for an instance and not for a
     * call, so the latest call stands for all.
     */
    Route routeInUse() {
        Attempt latest = movable;
        return latest != null ? latest.route() : route;
    }

    URI withBasePath(URI uri) {
        String query = uri.getRawQuery() == null ? "" : "?" + uri.getRawQuery();
        return URI.create(uri.getScheme() + "://" + uri.getRawAuthority() + pathOf(uri) + query);
    }

    /** The service's path goes first, unless the caller has written it too. */
    private String pathOf(URI uri) {
        String base = ServiceMatcher.basePath(route.endpoint());
        String path = uri.getRawPath();
        return (path + "/").startsWith(base + "/") ? path : base + path;
    }
}
