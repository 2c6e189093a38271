package io.github.dnsdiscovery.spring.internal.rabbitmq;

import com.rabbitmq.client.ConnectionFactory;
import com.rabbitmq.client.SocketConfigurator;
import io.github.dnsdiscovery.Dialer;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.Router;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketException;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import javax.net.SocketFactory;
import javax.net.ssl.SSLSocketFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.amqp.rabbit.connection.AbstractConnectionFactory;

/** The sockets of one client. They keep to one broker, speak TLS to its server name, and move when it is left. */
final class BrokerSockets extends SocketFactory {
    private final Set<AbstractConnectionFactory> factories = ConcurrentHashMap.newKeySet();
    private final Set<BrokerSocket> open = ConcurrentHashMap.newKeySet();
    private final ConnectionFactory client;
    private final Dialer dialer;
    private final @Nullable SSLSocketFactory tls;
    private final SocketConfigurator configurator;

    private BrokerSockets(ConnectionFactory client, Dialer dialer) {
        this.client = client;
        this.dialer = dialer;
        this.tls = client.getSocketFactory() instanceof SSLSocketFactory given ? given : null;
        this.configurator = client.getSocketConfigurator();
    }

    static BrokerSockets install(ConnectionFactory client, Router router) {
        BrokerSockets sockets = new BrokerSockets(client, router.stickyDialer());
        client.setSocketFactory(sockets);
        // Spring connects again by itself, but with this on it waits for ever on a connection that a move closed.
        client.setAutomaticRecoveryEnabled(false);
        if (sockets.tls != null) {
            router.usingTls();
            // It expects an SSLSocket, which comes later.
            client.setSocketConfigurator(plain -> {});
        }
        return sockets;
    }

    void serve(AbstractConnectionFactory factory) {
        if (factories.add(factory)) {
            factory.addConnectionListener(connection -> open.stream()
                    .filter(socket -> socket.connection == null && socket.getLocalPort() == connection.getLocalPort())
                    .forEach(socket -> socket.opened(connection.getDelegate())));
        }
    }

    @Override
    public Socket createSocket() throws IOException {
        return dialer.socketFactory(new Hooks()).createSocket();
    }

    private final class Hooks implements Dialer.SocketHooks {
        private volatile @Nullable BrokerSocket layered;

        @Override
        public Socket layer(Socket connected, Route route) throws IOException {
            Socket carrier = connected;
            if (tls != null) {
                carrier = tls.createSocket(
                        connected, route.serverName(), route.address().getPort(), true);
                // The second is what the application has added since, such as the check of the name.
                configurator.andThen(client.getSocketConfigurator()).configure(carrier);
            }
            BrokerSocket socket = new BrokerSocket(carrier, route, open::remove);
            open.add(socket);
            layered = socket;
            return socket;
        }

        @Override
        public boolean expectsReply(Socket unused) {
            return layered == null || layered.expectsReply();
        }

        @Override
        public void drain(Socket unused) {
            if (layered != null) {
                new Move(layered, factories).run();
            }
        }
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
