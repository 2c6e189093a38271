package io.github.dnsdiscovery.internal.lookup;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.text.Attributes;
import java.net.InetAddress;
import java.util.HashSet;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/** Puts an address that this host has no route to behind all others, as getaddrinfo does (RFC 6724, rule 1). */
final class AddressOrder {
    private AddressOrder() {}

    /** Only where the other family could be used instead: a route that is missing for both says nothing. */
    static List<DiscoveredEndpoint> apply(List<DiscoveredEndpoint> endpoints, Predicate<InetAddress> hasRoute) {
        boolean anyIpv6 = false;
        boolean anyOther = false;
        for (DiscoveredEndpoint endpoint : endpoints) {
            anyIpv6 |= isIpv6(endpoint);
            anyOther |= !isIpv6(endpoint);
        }
        if (!anyIpv6 || !anyOther) {
            return endpoints;
        }
        Set<String> later = new HashSet<>();
        boolean ipv6Works = false;
        for (DiscoveredEndpoint endpoint : endpoints) {
            // Many servers listen on 127.0.0.1 alone, and the JVM tries that first too.
            if (isIpv6(endpoint)
                    && ("localhost".equals(endpoint.attributes().get(Attributes.HOSTNAME))
                            || !isReachable(endpoint, hasRoute))) {
                later.add(endpoint.host());
            } else {
                ipv6Works |= isIpv6(endpoint);
            }
        }
        for (DiscoveredEndpoint endpoint : endpoints) {
            if (ipv6Works && !isIpv6(endpoint) && !isReachable(endpoint, hasRoute)) {
                later.add(endpoint.host());
            }
        }
        IntSummaryStatistics priorities =
                endpoints.stream().mapToInt(DiscoveredEndpoint::priority).summaryStatistics();
        int behind = priorities.getMax() - priorities.getMin() + 1;
        return endpoints.stream()
                .map(endpoint -> later.contains(endpoint.host())
                        ? new DiscoveredEndpoint(
                                endpoint.host(),
                                endpoint.port(),
                                endpoint.uri(),
                                endpoint.priority() + behind,
                                endpoint.weight(),
                                endpoint.attributes())
                        : endpoint)
                .toList();
    }

    private static boolean isIpv6(DiscoveredEndpoint endpoint) {
        return endpoint.host().indexOf(':') >= 0;
    }

    /** A name, or an address that was heard on its own link, is taken to be. */
    private static boolean isReachable(DiscoveredEndpoint endpoint, Predicate<InetAddress> hasRoute) {
        InetAddress address = endpoint.host().indexOf('%') >= 0 ? null : Addresses.parse(endpoint.host());
        return address == null || hasRoute.test(address);
    }
}
