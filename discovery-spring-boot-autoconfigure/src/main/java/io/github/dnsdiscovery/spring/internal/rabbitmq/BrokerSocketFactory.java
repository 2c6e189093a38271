package io.github.dnsdiscovery.spring.internal.rabbitmq;

import com.rabbitmq.client.Address;
import com.rabbitmq.client.ConnectionFactory;
import com.rabbitmq.client.SocketConfigurator;
import io.github.dnsdiscovery.Dialer;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.spring.internal.routing.NonHttpServices;
import io.github.dnsdiscovery.spring.internal.routing.UnsupportedClientException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.net.SocketFactory;
import javax.net.ssl.SSLSocketFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.amqp.rabbit.connection.Connection;

/** Creates the sockets of one {@code com.rabbitmq.client.ConnectionFactory}. They connect to a service, with TLS for the broker's own name if the client uses TLS. */
final class BrokerSocketFactory extends SocketFactory {
    /** The factory that {@link HandshakeFailover} has chosen for this thread's next socket. The client passes nothing from its address resolver to its socket factory, but calls both on one thread. */
    static final ThreadLocal<SocketFactory> NEXT_SOCKET_FACTORY = new ThreadLocal<>();

    final String serviceName;
    final Dialer dialer;

    /** The connections whose AMQP handshake is in progress. Spring's connection listener finds them by their local port. */
    final Map<Integer, BrokerConnection> pendingConnections = new ConcurrentHashMap<>();

    private final ConnectionFactory client;
    private final @Nullable SSLSocketFactory tls;
    private final SocketConfigurator configurator;

    private BrokerSocketFactory(ConnectionFactory client, DiscoveredService service) {
        this.serviceName = service.name();
        this.dialer = service.router().stickyDialer();
        this.client = client;
        this.tls = client.getSocketFactory() instanceof SSLSocketFactory existing ? existing : null;
        this.configurator = client.getSocketConfigurator();
    }

    /** Replaces the client's socket factory, unless that has been done before. */
    static BrokerSocketFactory install(ConnectionFactory client, DiscoveredService service) {
        SocketFactory existing = client.getSocketFactory();
        if (existing instanceof BrokerSocketFactory installed) {
            return installed;
        }
        if (!(existing instanceof SSLSocketFactory)
                && (client.isSSL() || (existing != null && existing != SocketFactory.getDefault()))) {
            throw new UnsupportedClientException(
                    "RabbitMQ with your own socket factory or SslContextFactory",
                    service.name(),
                    "Remove it. For TLS, set spring.rabbitmq.ssl.bundle or call ConnectionFactory.useSslProtocol().");
        }
        if (!usesBlockingIo(client)) {
            throw new UnsupportedClientException(
                    "RabbitMQ on NIO or Netty",
                    service.name(),
                    "Remove the call of useNio() or netty(), so that the client uses its default of blocking I/O.");
        }
        NonHttpServices.claim(service);
        BrokerSocketFactory sockets = new BrokerSocketFactory(client, service);
        client.setSocketFactory(sockets);
        // Spring reconnects by itself. With the client's own recovery on, Spring would wait forever for a connection
        // that drain-timeout closed.
        client.setAutomaticRecoveryEnabled(false);
        if (sockets.tls != null) {
            // The configurator expects an SSLSocket, which exists only after the connect.
            client.setSocketConfigurator(plain -> {});
        }
        return sockets;
    }

    /** The client has no getter for the kind of I/O that it uses, but only blocking I/O calls the socket configurator. So a copy of the client starts a connect, which is cancelled before any packet is sent. */
    private static boolean usesBlockingIo(ConnectionFactory client) {
        AtomicBoolean createdSocket = new AtomicBoolean();
        ConnectionFactory copy = client.clone();
        copy.setSocketConfigurator(socket -> createdSocket.set(true));
        Address cancellingAddress = new Address("") {
            @Override
            public InetSocketAddress toInetSocketAddress(int port) {
                throw new CancellationException();
            }
        };
        try {
            copy.newConnection(() -> List.of(cancellingAddress)).abort();
        } catch (IOException | TimeoutException | RuntimeException expected) {
            // The copy has created its socket before the cancellation, if it uses blocking I/O.
        }
        return createdSocket.get();
    }

    Socket withTls(Socket connected, Route route) throws IOException {
        if (tls == null) {
            return connected;
        }
        Socket secured =
                tls.createSocket(connected, route.serverName(), route.address().getPort(), true);
        // The second configurator holds what the application has added since, such as host name verification.
        configurator.andThen(client.getSocketConfigurator()).configure(secured);
        return secured;
    }

    void onConnectionOpened(Connection connection) {
        BrokerConnection pending = pendingConnections.remove(connection.getLocalPort());
        if (pending != null) {
            pending.onOpened(connection.getDelegate());
        }
    }

    @Override
    public Socket createSocket() throws IOException {
        SocketFactory chosen = NEXT_SOCKET_FACTORY.get();
        NEXT_SOCKET_FACTORY.remove();
        if (chosen == null) {
            return dialer.socketFactory(new BrokerConnection(this)).createSocket();
        }
        return chosen.createSocket();
    }

    @Override
    public Socket createSocket(String host, int port) throws IOException {
        throw unconnectedOnly();
    }

    @Override
    public Socket createSocket(InetAddress host, int port) throws IOException {
        throw unconnectedOnly();
    }

    @Override
    public Socket createSocket(String host, int port, InetAddress localHost, int localPort) throws IOException {
        throw unconnectedOnly();
    }

    @Override
    public Socket createSocket(InetAddress host, int port, InetAddress localHost, int localPort) throws IOException {
        throw unconnectedOnly();
    }

    private SocketException unconnectedOnly() {
        return new SocketException("Service " + serviceName
                + ": this socket factory only creates unconnected sockets for RabbitMQ's client."
                + " For other connections, use DiscoveredService.socketFactory().");
    }
}
