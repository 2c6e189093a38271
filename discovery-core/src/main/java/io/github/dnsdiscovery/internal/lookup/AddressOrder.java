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

/** Gives the last priority to addresses that this machine has no route to, as getaddrinfo does (RFC 6724, rule 1). */
final class AddressOrder {
    private AddressOrder() {}

    /** Changes nothing unless there is an endpoint of the other family that could be used instead. */
    static List<DiscoveredEndpoint> apply(List<DiscoveredEndpoint> endpoints, Predicate<InetAddress> hasRoute) {
        if (endpoints.stream().noneMatch(AddressOrder::isIpv6)
                || endpoints.stream().allMatch(AddressOrder::isIpv6)) {
            return endpoints;
        }
        Set<String> later = new HashSet<>();
        boolean ipv6Works = false;
        for (DiscoveredEndpoint endpoint : endpoints) {
            // The IPv6 address of localhost also goes last: many servers listen only on 127.0.0.1, which the JVM tries
            // first too.
            if (isIpv6(endpoint)
                    && ("localhost".equals(endpoint.attributes().get(Attributes.HOSTNAME))
                            || !isReachable(endpoint, hasRoute))) {
                later.add(endpoint.host());
            } else if (isIpv6(endpoint)) {
                ipv6Works = true;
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

    /**
     * A host name counts as reachable, and so does an address with a zone id, which multicast DNS received on that
     * link.
     */
    private static boolean isReachable(DiscoveredEndpoint endpoint, Predicate<InetAddress> hasRoute) {
        InetAddress address = endpoint.host().indexOf('%') >= 0 ? null : Addresses.parse(endpoint.host());
        return address == null || hasRoute.test(address);
    }
}
