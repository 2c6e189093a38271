package io.github.dnsdiscovery.internal.client.transport;

import io.github.dnsdiscovery.internal.loop.Scheduler;
import java.io.IOException;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * Lets the UDP queries of one lookup share a socket, as glibc does, since opening a socket costs more than a query. The
 * socket is closed with its last query. Each query receives every datagram, and recognizes its reply by id and
 * question. TCP queries go to {@link SharedConnections}.
 */
public final class SharedSockets implements Transport {
    /** The number is kept low, because each further query on a port is another id that a forged reply could match. */
    private static final int QUERIES_PER_SOCKET = 2;

    private final Transport transport;
    private final Scheduler scheduler;
    private @Nullable Socket current;
    private @Nullable SharedConnections connections;

    public SharedSockets(Transport transport, Scheduler scheduler) {
        this.transport = transport;
        this.scheduler = scheduler;
    }

    @Override
    public Link open(InetSocketAddress server, boolean tcp, Receiver receiver) throws IOException {
        if (tcp) {
            if (connections == null) {
                connections = new SharedConnections(transport, scheduler);
            }
            return connections.open(server, receiver);
        }
        Socket socket = current;
        if (socket == null || !socket.hasRoomFor(server)) {
            socket = new Socket(server);
            current = socket;
        }
        return socket.add(receiver);
    }

    /** Closes the TCP connections when the lookup has ended. */
    public void close() {
        if (connections != null) {
            connections.close();
        }
    }

    private final class Socket implements Receiver {
        private final InetSocketAddress server;
        private final Link link;
        private final Share[] shares = new Share[QUERIES_PER_SOCKET];
        private int shareCount;
        private int open;
        private boolean retired;

        Socket(InetSocketAddress server) throws IOException {
            this.server = server;
            this.link = transport.open(server, false, this);
        }

        boolean hasRoomFor(InetSocketAddress wanted) {
            return !retired && shareCount < shares.length && server.equals(wanted);
        }

        Share add(Receiver receiver) {
            Share share = new Share(this, receiver);
            shares[shareCount++] = share;
            open++;
            return share;
        }

        @Override
        public void received(byte[] message) {
            // An attacker may know the port by now, so a follow-up query or a retry gets a new socket.
            retired = true;
            for (int i = 0; i < shareCount; i++) {
                if (!shares[i].closed) {
                    shares[i].receiver.received(message);
                }
            }
        }

        @Override
        public void broken(IOException cause) {
            retired = true;
            for (int i = 0; i < shareCount; i++) {
                if (!shares[i].closed) {
                    shares[i].receiver.broken(cause);
                }
            }
        }
    }

    private final class Share implements Link {
        private final Socket socket;
        private final Receiver receiver;
        private boolean closed;

        Share(Socket socket, Receiver receiver) {
            this.socket = socket;
            this.receiver = receiver;
        }

        @Override
        public void send(byte[] message) throws IOException {
            try {
                socket.link.send(message);
            } catch (IOException e) {
                // The system reports an unreachable port only once, to whichever query sends next, so the other queries
                // are told here.
                socket.retired = true;
                scheduler.execute(() -> socket.broken(e));
                throw e;
            }
        }

        @Override
        public void close() {
            if (!closed) {
                closed = true;
                socket.retired = true;
                if (--socket.open == 0) {
                    socket.link.close();
                }
            }
        }
    }
}
