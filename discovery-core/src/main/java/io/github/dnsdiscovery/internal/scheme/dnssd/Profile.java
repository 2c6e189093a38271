package io.github.dnsdiscovery.internal.scheme.dnssd;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveryException;
import java.util.List;

/** What a service type makes of an instance. */
interface Profile {

    /** Throws a {@link DiscoveryException} with the reason to reject it. */
    List<DiscoveredEndpoint> endpoints(Instance instance);
}
