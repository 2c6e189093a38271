package io.github.dnsdiscovery.spring.internal.actuator;

import java.util.Map;
import org.springframework.boot.actuate.endpoint.annotation.Selector;
import org.springframework.boot.actuate.endpoint.annotation.WriteOperation;
import org.springframework.boot.actuate.endpoint.web.WebEndpointResponse;
import org.springframework.boot.actuate.endpoint.web.annotation.EndpointWebExtension;

/** Answers a POST for an unknown service with 404. Without this extension, Boot would answer with 204. */
@EndpointWebExtension(endpoint = DiscoveryEndpoint.class)
public class DiscoveryEndpointWebExtension {

    private final DiscoveryEndpoint endpoint;

    public DiscoveryEndpointWebExtension(DiscoveryEndpoint endpoint) {
        this.endpoint = endpoint;
    }

    @WriteOperation
    public WebEndpointResponse<Map<String, Object>> rescan(@Selector String name) {
        Map<String, Object> report = endpoint.rescan(name);
        return report == null
                ? new WebEndpointResponse<>(WebEndpointResponse.STATUS_NOT_FOUND)
                : new WebEndpointResponse<>(report);
    }
}
