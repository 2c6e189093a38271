package io.github.dnsdiscovery.internal.client.transport;

import io.github.dnsdiscovery.internal.loop.Scheduler;
import java.io.IOException;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * Lets the UDP queries of one lookup share a socket, as glibc's do, since a socket costs more than a query. It closes
 * with the last of them, so no port outlives its lookup. Each query hears every datagram, and knows its own by id and question. Its TCP queries share connections.
 */
public final class SharedSockets implements Transport {
    /** Each more query on a port is one more id that a forged reply could hit. */
    private static final int QUERIES_PER_SOCKET = 2;

    private final Transport transport;
    private final Scheduler scheduler;
    private @Nullable Socket vacant;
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
        Socket socket = vacant;
        if (socket == null || !socket.hasRoomFor(server)) {
            socket = new Socket(server);
            vacant = socket;
        }
        return socket.add(receiver);
    }

    /** For when the lookup has ended. */
    public void close() {
        if (connections != null) {
            connections.close();
        }
    }

    private final class Socket implements Receiver {
        private final InetSocketAddress server;
        private final Link link;
        private final Share[] shares = new Share[QUERIES_PER_SOCKET];
        private int taken;
        private int open;
        private boolean spent;

        Socket(InetSocketAddress server) throws IOException {
            this.server = server;
            this.link = transport.open(server, false, this);
        }

        boolean hasRoomFor(InetSocketAddress wanted) {
            return !spent && taken < shares.length && server.equals(wanted);
        }

        Share add(Receiver receiver) {
            Share share = new Share(this, receiver);
            shares[taken++] = share;
            open++;
            return share;
        }

        @Override
        public void received(byte[] message) {
            // The port may now be known, so a follow-up query or a retry gets another.
            spent = true;
            for (int i = 0; i < taken; i++) {
                if (!shares[i].closed) {
                    shares[i].receiver.received(message);
                }
            }
        }

        @Override
        public void broken(IOException cause) {
            spent = true;
            for (int i = 0; i < taken; i++) {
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
                // The system reports an unreachable port once, to whichever query comes next.
                socket.spent = true;
                scheduler.execute(() -> socket.broken(e));
                throw e;
            }
        }

        @Override
        public void close() {
            if (!closed) {
                closed = true;
                socket.spent = true;
                if (--socket.open == 0) {
                    socket.link.close();
                }
            }
        }
    }
}
