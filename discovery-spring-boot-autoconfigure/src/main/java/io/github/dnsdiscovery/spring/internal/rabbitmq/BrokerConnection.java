package io.github.dnsdiscovery.spring.internal.rabbitmq;

import static java.util.Objects.requireNonNull;

import com.rabbitmq.client.AMQP;
import com.rabbitmq.client.Connection;
import io.github.dnsdiscovery.Dialer;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import java.io.IOException;
import java.net.Socket;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One connection to a broker. It stays there when DNS moves, and is closed in an orderly way once {@code drain-timeout} has passed. */
final class BrokerConnection implements Dialer.SocketHooks {
    private static final Logger LOG = LoggerFactory.getLogger(BrokerConnection.class);
    private static final int CLOSE_TIMEOUT_MILLIS = 2000;

    /** Is null until a broker has accepted the TCP connection. */
    volatile @Nullable BrokerSocket socket;

    private final BrokerSocketFactory sockets;

    /** Completes when the AMQP handshake has succeeded, and never if it fails. */
    private final CompletableFuture<Connection> opened = new CompletableFuture<>();

    BrokerConnection(BrokerSocketFactory sockets) {
        this.sockets = sockets;
    }

    @Override
    public Socket layer(Socket connected, Route route) throws IOException {
        int localPort = connected.getLocalPort();
        BrokerSocket layered = new BrokerSocket(
                sockets.withTls(connected, route),
                ClientRoute.of(route),
                () -> sockets.pendingConnections.remove(localPort, this));
        socket = layered;
        sockets.pendingConnections.put(localPort, this);
        return layered;
    }

    /** Is called when the AMQP handshake has succeeded. */
    void onOpened(Connection connection) {
        Route route = requireNonNull(socket).route;
        route.served();
        connection.addShutdownListener(cause -> {
            // A broker that ends a connection may be stopping, so DNS is asked again before the next one is made.
            if (!cause.isInitiatedByApplication()) {
                route.callFailed();
            }
        });
        opened.complete(connection);
    }

    @Override
    public boolean expectsReply(Socket unused) {
        return socket == null || !socket.isWritingHeartbeat();
    }

    @Override
    public void drain(Socket unused) {
        var unusedFuture = opened.thenRun(() -> LOG.info(
                "Service {}: new RabbitMQ connections do not go to {} any more, but an open one stays there and keeps"
                        + " carrying messages. It moves when the broker closes it or stops answering, or after"
                        + " discovery.services.{}.drain-timeout if you set that.",
                sockets.serviceName,
                requireNonNull(socket).route,
                sockets.serviceName));
    }

    @Override
    public void drainTimedOut(Socket unused) {
        if (opened.isDone()) {
            // Spring takes the text "OK" for the application's own close, and would leave a blocked receive() waiting.
            String reason = "The client reconnects, because discovery.services." + sockets.serviceName
                    + ".drain-timeout has passed";
            opened.join().abort(AMQP.REPLY_SUCCESS, reason, CLOSE_TIMEOUT_MILLIS);
        }
    }
}
