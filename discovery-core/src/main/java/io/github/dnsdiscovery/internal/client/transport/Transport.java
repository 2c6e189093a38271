package io.github.dnsdiscovery.internal.client.transport;

import java.io.IOException;
import java.net.InetSocketAddress;

/** Carries messages to one server and back. */
public interface Transport {

    Link open(InetSocketAddress server, boolean tcp, Receiver receiver) throws IOException;

    /** A socket with its own local port, which receives only from its server. */
    interface Link {
        void send(byte[] message) throws IOException;

        void close();
    }

    /** Is called on the event loop, never from within {@code open} or {@code send}, and not after {@code close}. */
    interface Receiver {
        void received(byte[] message);

        void broken(IOException cause);
    }
}
