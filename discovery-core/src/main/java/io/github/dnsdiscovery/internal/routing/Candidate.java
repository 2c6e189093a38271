package io.github.dnsdiscovery.internal.routing;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.text.Attributes;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One address of one endpoint.
 *
 * @param key the {@code address:port} that ejections and connections go by; {@code host:port} if there is no address
 * @param awaited whether the target's first lookup is still under way
 */
record Candidate(
        DiscoveredEndpoint endpoint, InetSocketAddress address, String serverName, String key, boolean awaited) {

    /** {@code addresses} is null while they are awaited. */
    static List<Candidate> of(DiscoveredEndpoint endpoint, @Nullable List<InetAddress> addresses, String serverName) {
        if (addresses == null || addresses.isEmpty()) {
            return List.of(new Candidate(
                    endpoint,
                    InetSocketAddress.createUnresolved(endpoint.host(), endpoint.port()),
                    serverName,
                    endpoint.hostAndPort(),
                    addresses == null));
        }
        // Two replies may each bring the same address along.
        return addresses.stream()
                .distinct()
                .map(address -> new InetSocketAddress(Addresses.labelled(address, serverName), endpoint.port()))
                .map(address -> new Candidate(endpoint, address, serverName, Addresses.format(address), false))
                .toList();
    }

    int priority() {
        return endpoint.priority();
    }

    boolean isOfPreferredFamily() {
        return address.isUnresolved() || Addresses.isPreferred(address.getAddress());
    }

    /** The name that its address was found under. */
    String target() {
        return endpoint.attributes().getOrDefault(Attributes.HOSTNAME, endpoint.host());
    }

    /** For people. */
    String label() {
        return key.equals(endpoint.hostAndPort()) ? key : endpoint.hostAndPort() + " at " + key;
    }
}
