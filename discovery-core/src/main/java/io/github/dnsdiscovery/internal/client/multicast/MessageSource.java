package io.github.dnsdiscovery.internal.client.multicast;

import java.net.Inet6Address;
import java.net.InetAddress;

/** The link and the sender from which a multicast DNS message was received. */
record MessageSource(MulticastLink link, InetAddress sender, boolean byMulticast) {
    /**
     * Ranks an announced address by how likely it is to be reachable; lower is better. That matters because a device
     * also announces the addresses of its bridges and tunnels. A link-local IPv6 address is not ranked higher for being
     * the sender, since all IPv6 replies come from one.
     */
    int distanceTo(InetAddress announced) {
        if (announced.isLoopbackAddress() || (announced instanceof Inet6Address && announced.isLinkLocalAddress())) {
            return CachedRecord.FAR;
        }
        if (announced.equals(sender)) {
            return 0;
        }
        return link.hasSubnetOf(announced) ? 1 : CachedRecord.FAR;
    }
}
