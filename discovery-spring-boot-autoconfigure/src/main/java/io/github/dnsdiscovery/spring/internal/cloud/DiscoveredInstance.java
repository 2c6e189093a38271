package io.github.dnsdiscovery.spring.internal.cloud;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.internal.routing.HttpRouter;
import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import java.net.URI;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.springframework.cloud.client.DefaultServiceInstance;
import org.springframework.cloud.client.ServiceInstance;

/** An endpoint as Spring Cloud sees it. It keeps where it came from, which metadata from DNS could only claim. */
final class DiscoveredInstance extends DefaultServiceInstance {
    static final String WEIGHT = "weight";

    private final DiscoveredService service;
    private final DiscoveredEndpoint endpoint;

    DiscoveredInstance(String serviceId, DiscoveredService service, DiscoveredEndpoint endpoint) {
        super(
                endpoint.hostAndPort(),
                serviceId,
                ServiceHosts.inUri(usesTls(endpoint) ? ServiceHosts.tlsName(service, endpoint) : endpoint.host()),
                endpoint.port(),
                usesTls(endpoint),
                metadata(endpoint));
        this.service = service;
        this.endpoint = endpoint;
    }

    private static boolean usesTls(DiscoveredEndpoint endpoint) {
        return List.of("https", "wss").contains(endpoint.uri().getScheme());
    }

    private static Map<String, String> metadata(DiscoveredEndpoint endpoint) {
        Map<String, String> metadata = new HashMap<>(endpoint.attributes());
        metadata.put(WEIGHT, String.valueOf(endpoint.weight()));
        return metadata;
    }

    void eject(Throwable cause) {
        service.eject(endpoint, cause);
    }

    /** Puts the service's path before the request's, unless the caller has written it too. */
    static URI withBasePath(URI uri, ServiceInstance instance) {
        String base = instance instanceof DiscoveredInstance ours ? HttpRouter.basePath(ours.endpoint) : "";
        if (base.isEmpty() || (uri.getRawPath() + "/").startsWith(base + "/")) {
            return uri;
        }
        return URI.create(uri.getScheme() + "://" + uri.getRawAuthority() + base + uri.getRawPath()
                + (uri.getRawQuery() == null ? "" : "?" + uri.getRawQuery()));
    }
}
