package io.github.dnsdiscovery.it;

import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.Socket;

/**
 * Ports for servers that bind later. They lie below those that the kernel hands out, so that no socket takes one meanwhile, and
 * none is given twice.
 */
final class FreePorts {
    private static final int LOWEST = 20_000;
    private static final int COUNT = 10_000;

    /** Two builds on one machine begin in different places. */
    private static final long START = ProcessHandle.current().pid() * 1009;

    private static int tried;

    private FreePorts() {}

    static synchronized int next() {
        while (tried < COUNT) {
            int port = LOWEST + (int) ((START + tried++) % COUNT);
            if (isFreeOnEveryAddress(port)) {
                return port;
            }
        }
        throw new IllegalStateException("No port is left among the " + COUNT + " from " + LOWEST);
    }

    private static boolean isFreeOnEveryAddress(int port) {
        try (Socket tcp = new Socket();
                DatagramSocket udp = new DatagramSocket(null)) {
            tcp.bind(new InetSocketAddress(port));
            udp.bind(new InetSocketAddress(port));
            return true;
        } catch (IOException taken) {
            return false;
        }
    }
}
