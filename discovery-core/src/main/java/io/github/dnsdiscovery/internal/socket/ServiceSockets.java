package io.github.dnsdiscovery.internal.socket;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.Router;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketException;
import javax.net.SocketFactory;
import org.jspecify.annotations.Nullable;

/** Sockets that go to a service, whatever address they are given. */
public final class ServiceSockets extends SocketFactory {

    private final Router router;

    public ServiceSockets(Router router) {
        this.router = router;
    }

    public static Socket pinnedTo(Route route) throws IOException {
        return new RoutedSocket(new RoutedSocketImpl(() -> completedFuture(route), false));
    }

    @Override
    public Socket createSocket() throws IOException {
        return new RoutedSocket(new RoutedSocketImpl(router::first, true));
    }

    @Override
    public Socket createSocket(String host, int port) throws IOException {
        return connected(null);
    }

    @Override
    public Socket createSocket(InetAddress host, int port) throws IOException {
        return connected(null);
    }

    @Override
    public Socket createSocket(String host, int port, @Nullable InetAddress localHost, int localPort)
            throws IOException {
        return connected(new InetSocketAddress(localHost, localPort));
    }

    @Override
    public Socket createSocket(InetAddress host, int port, @Nullable InetAddress localHost, int localPort)
            throws IOException {
        return connected(new InetSocketAddress(localHost, localPort));
    }

    private Socket connected(@Nullable InetSocketAddress local) throws IOException {
        Socket socket = createSocket();
        try {
            if (local != null) {
                socket.bind(local);
            }
            socket.connect(RoutedSocket.ANYWHERE);
            return socket;
        } catch (IOException | RuntimeException e) {
            socket.close();
            throw e;
        }
    }

    private static final class RoutedSocket extends Socket {
        static final SocketAddress ANYWHERE = new InetSocketAddress(InetAddress.getLoopbackAddress(), 1);

        RoutedSocket(RoutedSocketImpl impl) throws SocketException {
            super(impl);
        }

        /** Newer JDKs would refuse an unresolved address before it is ignored. */
        @Override
        public void connect(SocketAddress ignored, int timeout) throws IOException {
            super.connect(ANYWHERE, timeout);
        }
    }
}
