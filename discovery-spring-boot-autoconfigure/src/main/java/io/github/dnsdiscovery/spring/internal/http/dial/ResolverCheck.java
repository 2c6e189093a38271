package io.github.dnsdiscovery.spring.internal.http.dial;

import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.List;

/**
 * An application may give its HTTP client a resolver that refuses some addresses, as a guard against server-side
 * request forgery. Connecting to an address would bypass that resolver. So the resolver is asked for the IP literal of
 * each address, and the address is used only if the answer contains it.
 */
final class ResolverCheck {
    private ResolverCheck() {}

    /** Returns the unresolved IP literal and port that the resolver is asked for. */
    static InetSocketAddress asLiteral(InetSocketAddress address) {
        return InetSocketAddress.createUnresolved(address.getAddress().getHostAddress(), address.getPort());
    }

    static void requireAllowed(InetSocketAddress address, List<InetSocketAddress> answer) throws UnknownHostException {
        if (!answer.contains(address)) {
            throw new UnknownHostException(
                    "The request was not sent to " + address
                            + ", because the HTTP client's own resolver does not allow that address. To allow it, make the resolver return the IP address when it is asked for it as a host name.");
        }
    }
}
