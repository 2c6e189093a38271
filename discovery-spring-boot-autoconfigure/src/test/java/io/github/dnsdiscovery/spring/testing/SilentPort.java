package io.github.dnsdiscovery.spring.testing;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.List;

/**
 * A loopback port on which a connect times out, because its backlog is full and the kernel drops further SYN packets.
 */
public final class SilentPort implements AutoCloseable {
    private final ServerSocket listener;
    private final List<SocketChannel> fillers = new ArrayList<>();

    public SilentPort() throws IOException {
        listener = new ServerSocket(0, 1, InetAddress.getByName("127.0.0.1"));
        for (int i = 0; i < 4; i++) {
            fillers.add(SocketChannel.open());
            fillers.get(i).configureBlocking(false);
            fillers.get(i).connect(listener.getLocalSocketAddress());
        }
    }

    public int port() {
        return listener.getLocalPort();
    }

    @Override
    public void close() throws IOException {
        for (SocketChannel filler : fillers) {
            filler.close();
        }
        listener.close();
    }
}
