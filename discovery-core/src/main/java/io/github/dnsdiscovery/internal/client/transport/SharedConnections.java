package io.github.dnsdiscovery.internal.client.transport;

import io.github.dnsdiscovery.internal.loop.Scheduler;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Pipelines the TCP queries of one lookup on a few connections (RFC 7766, 6.2.1), which are closed with the lookup. If
 * a server closes a connection early or stalls on one query, the unanswered queries are sent again.
 */
final class SharedConnections {

    /**
     * Many servers handle a connection's queries one at a time, so a large lookup is spread over several connections.
     */
    private static final int MAX_IN_FLIGHT = 32;

    /** How long queries wait behind an unanswered one before they are sent again on connections of their own. */
    private static final long STALL_TIMEOUT_NANOS = Duration.ofMillis(500).toNanos();

    private final Transport transport;
    private final Scheduler scheduler;
    private final List<Connection> connections = new ArrayList<>(1);
    private final Set<InetSocketAddress> serversWithoutPipelining = new HashSet<>();

    SharedConnections(Transport transport, Scheduler scheduler) {
        this.transport = transport;
        this.scheduler = scheduler;
    }

    /** Returns a link for a single query. */
    Transport.Link open(InetSocketAddress server, Transport.Receiver receiver) {
        return new Query(server, receiver);
    }

    void close() {
        List.copyOf(connections).forEach(Connection::close);
    }

    private static int idOf(byte[] message) {
        return message.length < 2 ? -1 : (message[0] & 0xff) << 8 | (message[1] & 0xff);
    }

    private final class Query implements Transport.Link {
        final InetSocketAddress server;
        final Transport.Receiver receiver;
        byte[] message = {};

        @Nullable
        Connection connection;

        boolean closed;

        Query(InetSocketAddress server, Transport.Receiver receiver) {
            this.server = server;
            this.receiver = receiver;
        }

        @Override
        public void send(byte[] wire) throws IOException {
            message = wire;
            for (Connection open : connections) {
                if (open.hasRoomFor(this)) {
                    open.send(this);
                    return;
                }
            }
            new Connection(server).send(this);
        }

        void sendAgain() {
            try {
                if (!closed) {
                    send(message);
                }
            } catch (IOException e) {
                fail(e);
            }
        }

        void fail(IOException cause) {
            if (!closed) {
                receiver.broken(cause);
            }
        }

        @Override
        public void close() {
            closed = true;
            if (connection != null) {
                connection.abandon(this);
            }
        }
    }

    private final class Connection implements Transport.Receiver {
        private final InetSocketAddress server;
        private final Transport.Link link;
        private final Scheduler.Timer stallTimer = scheduler.newTimer(this::stalled);
        private final Map<Integer, Query> inFlight = new LinkedHashMap<>();
        private int replies;
        private int sent;

        /**
         * Whether the connection takes no new queries. The server may still be busy with an abandoned query, which
         * would delay them.
         */
        private boolean retired;

        Connection(InetSocketAddress server) throws IOException {
            this.server = server;
            this.link = transport.open(server, true, this);
            connections.add(this);
        }

        /** RFC 7766, 6.2.1: an id that is in flight is not used again on that connection. */
        boolean hasRoomFor(Query query) {
            return server.equals(query.server)
                    && !retired
                    && !serversWithoutPipelining.contains(server)
                    && inFlight.size() < MAX_IN_FLIGHT
                    && !inFlight.containsKey(idOf(query.message));
        }

        void send(Query query) {
            query.connection = this;
            if (inFlight.isEmpty()) {
                stallTimer.set(STALL_TIMEOUT_NANOS);
            }
            inFlight.put(idOf(query.message), query);
            sent++;
            try {
                link.send(query.message);
            } catch (IOException e) {
                // All queries on this connection must be told, and a receiver must not be called from within send().
                retired = true;
                scheduler.execute(() -> broken(e));
            }
        }

        void abandon(Query query) {
            if (inFlight.remove(idOf(query.message), query)) {
                retired = true;
            }
            if (inFlight.isEmpty() && (retired || serversWithoutPipelining.contains(server))) {
                close();
            }
        }

        @Override
        public void received(byte[] message) {
            Query query = inFlight.remove(idOf(message));
            if (query != null) {
                replies++;
                stallTimer.set(STALL_TIMEOUT_NANOS);
                query.receiver.received(message);
                if (!query.closed) {
                    // The message had the query's id but was not its reply, so the query is still in flight.
                    inFlight.put(idOf(message), query);
                }
            }
        }

        @Override
        public void broken(IOException cause) {
            List<Query> left = List.copyOf(inFlight.values());
            close();
            boolean onlyQueryFailed = sent == 1 && replies == 0;
            if (onlyQueryFailed || cause instanceof ConnectException) {
                left.forEach(query -> query.fail(cause));
                return;
            }
            if (replies <= 1) {
                serversWithoutPipelining.add(server);
            }
            left.forEach(Query::sendAgain);
        }

        private void stalled() {
            if (inFlight.isEmpty()) {
                return;
            }
            if (sent == 1) {
                retired = true;
            } else {
                List<Query> stuck = List.copyOf(inFlight.values());
                close();
                serversWithoutPipelining.add(server);
                stuck.forEach(Query::sendAgain);
            }
        }

        void close() {
            if (connections.remove(this)) {
                stallTimer.cancel();
                inFlight.clear();
                link.close();
            }
        }
    }
}
