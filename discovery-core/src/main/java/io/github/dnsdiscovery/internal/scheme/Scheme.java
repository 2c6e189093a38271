package io.github.dnsdiscovery.internal.scheme;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.ServiceSpec;
import java.util.List;

/** One family of URIs. */
public interface Scheme {

    /** How its URIs begin, for error messages. */
    List<String> names();

    default boolean handles(String scheme) {
        return names().contains(scheme);
    }

    /** Checks a URI without asking DNS, and throws a {@link DiscoveryException} that holds no secret. */
    EndpointSource parse(ServiceUri uri, ServiceSpec spec);
}
