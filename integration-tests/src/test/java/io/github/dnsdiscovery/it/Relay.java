package io.github.dnsdiscovery.it;

import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.awaitility.Awaitility;

/** The network in front of one server, which a test can break as a firewall or a power cut would. */
final class Relay implements AutoCloseable {

    final AtomicInteger accepted = new AtomicInteger();
    volatile String lastClient;
    private final ServerSocket listener = new ServerSocket();
    private final InetSocketAddress server;
    private final Set<Closeable> open = ConcurrentHashMap.newKeySet();
    private final Thread acceptor = new Thread(this::accept);
    private volatile boolean silent;

    Relay(String address, int port, InetSocketAddress server) throws IOException {
        this.server = server;
        listener.setReuseAddress(true);
        listener.bind(new InetSocketAddress(address, port), 16);
        acceptor.start();
    }

    private void accept() {
        try {
            while (!silent) {
                Socket client = listener.accept();
                open.add(client);
                if (!silent) {
                    accepted.incrementAndGet();
                    lastClient = client.getInetAddress().getHostAddress();
                    connect(client);
                }
            }
        } catch (IOException closed) {
            // The test is over, or wants connections refused.
        }
    }

    private void connect(Socket client) throws IOException {
        Socket upstream = new Socket();
        open.add(upstream);
        try {
            upstream.connect(server);
        } catch (ConnectException down) {
            client.close();
            return;
        }
        client.setTcpNoDelay(true);
        upstream.setTcpNoDelay(true);
        new Thread(() -> copy(client, upstream)).start();
        new Thread(() -> copy(upstream, client)).start();
    }

    private void copy(Socket from, Socket to) {
        byte[] buffer = new byte[8192];
        try {
            for (int count = from.getInputStream().read(buffer);
                    count >= 0 && !silent;
                    count = from.getInputStream().read(buffer)) {
                to.getOutputStream().write(buffer, 0, count);
            }
        } catch (IOException broken) {
            // It ends as if the peer had hung up.
        }
        if (!silent) {
            hangUp(from);
            hangUp(to);
        }
    }

    /** Nothing passes and nothing closes. New connections get no reply, since the backlog is full. */
    void goSilent() throws IOException {
        silent = true;
        for (int i = 0; i < 24; i++) {
            SocketChannel filler = SocketChannel.open();
            open.add(filler);
            filler.configureBlocking(false);
            filler.connect(listener.getLocalSocketAddress());
        }
    }

    void dropConnections() {
        open.forEach(this::hangUp);
    }

    private void hangUp(Closeable socket) {
        open.remove(socket);
        try {
            socket.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** From now on it refuses. */
    @Override
    public void close() throws IOException {
        listener.close();
        Awaitility.await().pollDelay(Duration.ZERO).until(() -> !acceptor.isAlive());
        dropConnections();
    }
}
