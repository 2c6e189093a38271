package io.github.dnsdiscovery.spring.internal.http.dial;

import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.List;

/** A client's own resolver may be a guard against forged requests. So it is asked for the literal of each address, and must give that back. */
final class ResolverCheck {
    private ResolverCheck() {}

    static InetSocketAddress question(InetSocketAddress address) {
        return InetSocketAddress.createUnresolved(address.getAddress().getHostAddress(), address.getPort());
    }

    static InetSocketAddress passed(InetSocketAddress address, List<InetSocketAddress> answer)
            throws UnknownHostException {
        if (!answer.contains(address)) {
            throw new UnknownHostException("The client's own resolver does not allow " + address
                    + ". Have it resolve that literal to itself.");
        }
        return address;
    }
}
