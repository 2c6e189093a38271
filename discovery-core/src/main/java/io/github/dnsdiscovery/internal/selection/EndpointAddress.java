package io.github.dnsdiscovery.internal.selection;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.text.Attributes;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One IP address of one endpoint. An endpoint whose addresses are missing or not yet known has one entry with an unresolved
 * address.
 *
 * @param key {@code ip:port}, or {@code host:port} if the address is unresolved. Health and connections are tracked by it
 * @param pending whether the first lookup of the endpoint's addresses is still in progress
 */
public record EndpointAddress(
        DiscoveredEndpoint endpoint, InetSocketAddress address, String serverName, String key, boolean pending) {

    /** Returns the entries of one endpoint. {@code addresses} is null while their first lookup is in progress. */
    public static List<EndpointAddress> of(
            DiscoveredEndpoint endpoint, @Nullable List<InetAddress> addresses, String serverName) {
        if (addresses == null || addresses.isEmpty()) {
            InetSocketAddress unresolved = InetSocketAddress.createUnresolved(endpoint.host(), endpoint.port());
            return List.of(
                    new EndpointAddress(endpoint, unresolved, serverName, endpoint.hostAndPort(), addresses == null));
        }
        // The additional sections of two replies may hold the same address.
        return addresses.stream()
                .distinct()
                .map(address -> new InetSocketAddress(Addresses.labelled(address, serverName), endpoint.port()))
                .map(address -> new EndpointAddress(endpoint, address, serverName, Addresses.format(address), false))
                .toList();
    }

    public int priority() {
        return endpoint.priority();
    }

    /** Returns whether DNS has answered that the endpoint has no address. */
    public boolean isMissing() {
        return address.isUnresolved() && !pending;
    }

    boolean isOfPreferredFamily() {
        return address.isUnresolved() || Addresses.isPreferred(address.getAddress());
    }

    /** Returns the DNS name that the address was found under. */
    String target() {
        return endpoint.attributes().getOrDefault(Attributes.HOSTNAME, endpoint.host());
    }

    /** Returns the endpoint and its IP address, for messages. */
    public String label() {
        if (key.equals(endpoint.hostAndPort())) {
            return key;
        }
        return endpoint.hostAndPort() + " at " + key;
    }
}
