package io.github.dnsdiscovery.internal.client.multicast;

import java.net.Inet6Address;
import java.net.InetAddress;

/** Where a message came from. */
record Heard(MulticastLink link, InetAddress sender, boolean byMulticast) {
    /**
     * How likely an address in the message is to be one that we can reach; lower is better. A device also announces
     * those of its bridges and tunnels. IPv6 replies all come from a link-local address, which so says nothing.
     */
    int distanceTo(InetAddress announced) {
        if (announced.isLoopbackAddress() || (announced instanceof Inet6Address && announced.isLinkLocalAddress())) {
            return CachedRecord.FAR;
        }
        return announced.equals(sender) ? 0 : link.hasSubnetOf(announced) ? 1 : CachedRecord.FAR;
    }
}
