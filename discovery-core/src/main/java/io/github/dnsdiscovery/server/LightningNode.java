package io.github.dnsdiscovery.server;

import io.github.dnsdiscovery.internal.bolt.NodeIds;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Locale;

/**
 * A node that a Lightning seed may hand out.
 *
 * @param id its public key, as 66 hex digits
 * @param addresses the IP addresses and ports on which it listens
 */
public record LightningNode(String id, List<InetSocketAddress> addresses) {

    /** Throws {@link IllegalArgumentException} for a malformed id, an unresolved address or port 0. */
    public LightningNode {
        if (!NodeIds.isHex(id)) {
            throw new IllegalArgumentException("A node id must be 66 hex digits");
        }
        id = id.toLowerCase(Locale.ROOT);
        addresses = List.copyOf(addresses);
        if (addresses.stream().anyMatch(address -> address.isUnresolved() || address.getPort() == 0)) {
            throw new IllegalArgumentException("A node's address must be an IP address with a port from 1 to 65535");
        }
    }
}
