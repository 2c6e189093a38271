package io.github.dnsdiscovery.testing;

import io.github.dnsdiscovery.internal.client.transport.Transport;
import java.io.IOException;
import java.net.InetSocketAddress;

/** A transport over real sockets that counts how many are open. */
public final class CountingTransport implements Transport {

    private final Transport sockets;
    public int open;
    public int mostOpen;

    CountingTransport(Transport sockets) {
        this.sockets = sockets;
    }

    @Override
    public Link open(InetSocketAddress server, boolean tcp, Receiver receiver) throws IOException {
        Link link = sockets.open(server, tcp, receiver);
        mostOpen = Math.max(mostOpen, ++open);
        return new Link() {
            @Override
            public void send(byte[] message) throws IOException {
                link.send(message);
            }

            @Override
            public void close() {
                open--;
                link.close();
            }
        };
    }
}
