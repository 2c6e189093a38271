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

/** Gives one client factory sockets that go to a service, with TLS for the broker's own name if the client uses TLS. */
final class BrokerSocketFactory extends SocketFactory {
    /** The client passes nothing from its address resolver to its socket factory, but calls both on one thread. */
    static final ThreadLocal<SocketFactory> NEXT_SOCKET = new ThreadLocal<>();

    final String serviceName;
    final Dialer dialer;

    /** The connections that Spring has not announced yet, by their local port. */
    final Map<Integer, BrokerConnection> opening = new ConcurrentHashMap<>();

    private final ConnectionFactory client;
    private final @Nullable SSLSocketFactory tls;
    private final SocketConfigurator configurator;

    private BrokerSocketFactory(ConnectionFactory client, DiscoveredService service) {
        this.serviceName = service.name();
        this.dialer = service.router().stickyDialer();
        this.client = client;
        this.tls = client.getSocketFactory() instanceof SSLSocketFactory given ? given : null;
        this.configurator = client.getSocketConfigurator();
    }

    /** Replaces the client's socket factory, unless that has been done before. */
    static BrokerSocketFactory install(ConnectionFactory client, DiscoveredService service) {
        SocketFactory given = client.getSocketFactory();
        if (given instanceof BrokerSocketFactory installed) {
            return installed;
        }
        if (!(given instanceof SSLSocketFactory)
                && (client.isSSL() || (given != null && given != SocketFactory.getDefault()))) {
            throw new UnsupportedClientException(
                    "RabbitMQ with your own socket factory or SslContextFactory",
                    service.name(),
                    "For TLS, use an SSL bundle or useSslProtocol.");
        }
        if (!usesBlockingIo(client)) {
            throw new UnsupportedClientException(
                    "RabbitMQ on NIO or Netty", service.name(), "Use blocking I/O, which is the client's default.");
        }
        NonHttpServices.claim(service);
        BrokerSocketFactory sockets = new BrokerSocketFactory(client, service);
        client.setSocketFactory(sockets);
        // Spring reconnects by itself. With this on, it would wait forever for a connection that drain-timeout closed.
        client.setAutomaticRecoveryEnabled(false);
        if (sockets.tls != null) {
            // The configurator expects an SSLSocket, which exists only after the connect.
            client.setSocketConfigurator(plain -> {});
        }
        return sockets;
    }

    /** The client does not say which I/O it uses, so a copy of it begins a connection that ends before any packet is sent. */
    private static boolean usesBlockingIo(ConnectionFactory client) {
        AtomicBoolean madeSocket = new AtomicBoolean();
        ConnectionFactory copy = client.clone();
        copy.setSocketConfigurator(socket -> madeSocket.set(true));
        Address nowhere = new Address("") {
            @Override
            public InetSocketAddress toInetSocketAddress(int port) {
                throw new CancellationException();
            }
        };
        try {
            copy.newConnection(() -> List.of(nowhere)).abort();
        } catch (IOException | TimeoutException | RuntimeException expected) {
            // The copy has made its socket by now, if it uses one.
        }
        return madeSocket.get();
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

    void connectionOpened(Connection connection) {
        BrokerConnection opened = opening.remove(connection.getLocalPort());
        if (opened != null) {
            opened.opened(connection.getDelegate());
        }
    }

    @Override
    public Socket createSocket() throws IOException {
        SocketFactory chosen = NEXT_SOCKET.get();
        NEXT_SOCKET.remove();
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

    private static SocketException unconnectedOnly() {
        return new SocketException("These sockets are for RabbitMQ's client alone: use the service's socketFactory()");
    }
}
