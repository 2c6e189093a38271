package io.github.dnsdiscovery.internal.scheme;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.ServiceSpec;
import java.util.List;

/** Parses one family of service URIs. */
public interface Scheme {

    /** Returns the URI schemes that it handles, as error messages list them. */
    List<String> names();

    default boolean handles(String scheme) {
        return names().contains(scheme);
    }

    /** Checks a URI without asking DNS, and throws a {@link DiscoveryException} that holds no secret. */
    EndpointSource parse(ServiceUri uri, ServiceSpec spec);
}
