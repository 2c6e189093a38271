package io.github.dnsdiscovery.internal.client.system;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.channels.DatagramChannel;
import java.nio.channels.UnsupportedAddressTypeException;

/** This host's routing table. */
public final class Routes {
    private static final int DISCARD_PORT = 9;

    private Routes() {}

    /** Connecting a UDP socket picks a route and sends nothing, which is how getaddrinfo asks too. */
    public static boolean exist(InetAddress address) {
        try (DatagramChannel channel = DatagramChannel.open()) {
            return connects(channel, address);
        } catch (IOException noSocket) {
            // That says nothing about routes.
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
