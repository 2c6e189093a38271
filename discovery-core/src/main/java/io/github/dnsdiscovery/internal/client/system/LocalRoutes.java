package io.github.dnsdiscovery.internal.client.system;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.channels.DatagramChannel;
import java.nio.channels.UnsupportedAddressTypeException;

/** Asks this machine's routing table. */
public final class LocalRoutes {
    private static final int DISCARD_PORT = 9;

    private LocalRoutes() {}

    /**
     * Returns whether there is a route to the address. Like getaddrinfo, it connects a UDP socket, which selects a
     * route and sends nothing.
     */
    public static boolean exist(InetAddress address) {
        try (DatagramChannel channel = DatagramChannel.open()) {
            return connects(channel, address);
        } catch (IOException noSocket) {
            // A failure to open a socket says nothing about routes, so the address is assumed to be reachable.
            return true;
        }
    }

    private static boolean connects(DatagramChannel channel, InetAddress address) {
        try {
            channel.connect(new InetSocketAddress(address, DISCARD_PORT));
            return true;
        } catch (IOException | UnsupportedAddressTypeException e) {
            return false;
        }
    }
}
