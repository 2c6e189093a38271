package io.github.dnsdiscovery.internal.socket;

import io.github.dnsdiscovery.Dialer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketException;
import javax.net.SocketFactory;
import org.jspecify.annotations.Nullable;

/** Creates sockets that connect to a service, whatever address they are given. */
final class ServiceSockets extends SocketFactory {

    private final ConnectLoop loop;
    private final Dialer.SocketHooks hooks;

    ServiceSockets(ConnectLoop loop, Dialer.SocketHooks hooks) {
        this.loop = loop;
        this.hooks = hooks;
    }

    @Override
    public Socket createSocket() throws IOException {
        RoutedSocketImpl impl = new RoutedSocketImpl(loop, hooks);
        Socket socket = new RoutedSocket(impl);
        impl.owner = socket;
        return socket;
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

        private final RoutedSocketImpl routed;

        RoutedSocket(RoutedSocketImpl impl) throws SocketException {
            super(impl);
            this.routed = impl;
        }

        @Override
        public boolean isClosed() {
            return super.isClosed() || routed.hasClosedItself();
        }

        /** A failed TLS layer closes the socket beneath it. This socket then reports itself closed, and the layer must still be closed. */
        @Override
        public synchronized void close() throws IOException {
            super.close();
            if (!routed.closed.isDone()) {
                routed.close();
            }
        }

        /** Newer JDKs refuse an unresolved address before the implementation can ignore it, so a resolved one takes its place. */
        @Override
        public void connect(SocketAddress ignored, int timeout) throws IOException {
            super.connect(ANYWHERE, timeout);
        }
    }
}
