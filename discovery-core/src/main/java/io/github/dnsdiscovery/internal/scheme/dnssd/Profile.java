package io.github.dnsdiscovery.internal.scheme.dnssd;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.scheme.FallbackUrl;
import java.util.List;

/** Turns a DNS-SD instance into endpoints, by the rules of its service type. */
interface Profile {

    /** Throws a {@link DiscoveryException} with the reason if the instance is to be rejected. */
    List<DiscoveredEndpoint> endpoints(Instance instance);

    /** Throws a {@link DiscoveryException} if a service of this type cannot have the URL as its fallback. */
    default void checkFallback(FallbackUrl url) {}
}
