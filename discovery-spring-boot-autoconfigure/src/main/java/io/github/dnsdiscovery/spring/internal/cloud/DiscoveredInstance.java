package io.github.dnsdiscovery.spring.internal.cloud;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.HttpCall;
import io.github.dnsdiscovery.spring.internal.http.call.RewrittenUrls;
import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import java.net.URI;
import java.util.HashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.DefaultServiceInstance;
import org.springframework.cloud.client.ServiceInstance;

/**
 * An endpoint as a Spring Cloud {@code ServiceInstance}. The service and the route are fields and not metadata, because
 * metadata comes from DNS and could be forged.
 */
final class DiscoveredInstance extends DefaultServiceInstance {
    static final String WEIGHT = "weight";

    private final ClientRoute route;
    private final DiscoveredService service;

    /** The load balancer caches an instance, so many calls share it. This is the attempt that began last. */
    private volatile @Nullable Attempt latestAttempt;

    DiscoveredInstance(String serviceId, DiscoveredService service, ClientRoute route) {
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
        return Attempt.isTlsScheme(endpoint.uri().getScheme());
    }

    /**
     * Returns the instance inside a wrapper, or null if it is not a discovered one. A wrapper has no getter for the
     * instance, but it does return that instance's metadata.
     */
    static @Nullable DiscoveredInstance unwrap(@Nullable ServiceInstance wrapper) {
        return wrapper != null && wrapper.getMetadata() instanceof Metadata metadata ? metadata.instance : null;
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
     * Begins an attempt for the URL that the load balancer has built from this instance. Returns null if an earlier
     * transformer has sent the request to another host. Such a request only gets {@link #withBasePath}, and is not
     * routed.
     */
    @Nullable
    Attempt newAttempt(URI uri) {
        if (uri.getHost() != null && !getHost().equals(uri.getHost())) {
            return null;
        }
        // The load balancer's choice stands, except that a plain call to a dns:// service may follow the JVM's
        // resolver.
        boolean movable = !Attempt.isTlsScheme(uri.getScheme());
        Attempt attempt =
                new Attempt(service, route.newCall(), movable, uri.getScheme(), pathOf(uri), uri.getRawQuery());
        latestAttempt = attempt;
        return attempt;
    }

    /**
     * Returns the route to report a result to. The load balancer reports results for an instance and not for a call, so
     * the latest call stands for all. Its address differs from this instance's if {@link RewrittenUrls} has moved it.
     */
    ClientRoute routeOfLatestCall() {
        Attempt latest = latestAttempt;
        return latest != null ? latest.route() : route.newCall();
    }

    URI withBasePath(URI uri) {
        String query = uri.getRawQuery() == null ? "" : "?" + uri.getRawQuery();
        return URI.create(uri.getScheme() + "://" + uri.getRawAuthority() + pathOf(uri) + query);
    }

    /** Puts the service's path in front of the request's, unless the caller has written it already. */
    private String pathOf(URI uri) {
        String base = HttpCall.basePath(route.endpoint());
        String path = uri.getRawPath();
        return (path + "/").startsWith(base + "/") ? path : base + path;
    }
}
