package io.github.dnsdiscovery.internal.socket;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.Dialer;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The implementation of a socket that fails over. Each attempt is a {@link LeasedSocket}, and the one that connects carries the traffic. */
final class RoutedSocketImpl extends ReplaceableSocketImpl {

    private final ConnectLoop loop;
    private final Dialer.SocketHooks hooks;
    private volatile @Nullable LeasedSocket connected;

    /** The socket that the application holds, which is the one that the hooks are given. */
    @Nullable
    Socket owner;

    RoutedSocketImpl(ConnectLoop loop, Dialer.SocketHooks hooks) {
        this.loop = loop;
        this.hooks = hooks;
    }

    @Override
    protected void connect(String host, int ignored) throws IOException {
        connect(0);
    }

    @Override
    protected void connect(InetAddress host, int ignored) throws IOException {
        connect(0);
    }

    @Override
    protected void connect(SocketAddress ignored, int timeout) throws IOException {
        connect(timeout);
    }

    private void connect(int timeout) throws IOException {
        connected = loop.connect(Duration.ofMillis(timeout), (route, chosen) -> open(route), closed);
    }

    private LeasedSocket open(Route route) throws IOException {
        CompletableFuture<Boolean> established = new CompletableFuture<>();
        LeasedSocket attempt = new LeasedSocket(ConnectRoute.of(route), new AttemptHooks(established));
        try {
            replaceSocket(attempt);
            // The socket applies the timeout that the loop has chosen for this route.
            attempt.connect(route.address());
            layer(hooks.layer(attempt, route));
            address = route.address().getAddress();
            port = route.address().getPort();
            localport = attempt.getLocalPort();
            established.complete(true);
            return attempt;
        } catch (IOException | RuntimeException e) {
            attempt.close();
            throw e;
        } finally {
            established.complete(false);
        }
    }

    /**
     * Returns whether the JDK has closed the connected socket, as it does when a virtual thread is interrupted. An aborted
     * socket does not count, so that its next read or write throws the exception that explains the abort.
     */
    boolean hasClosedItself() {
        LeasedSocket socket = connected;
        return socket != null && socket.isClosed() && !socket.wasAborted();
    }

    /** A socket that the hooks have layered over the connected one may not close that one. */
    @Override
    protected synchronized void close() throws IOException {
        try {
            super.close();
        } finally {
            Optional.ofNullable(connected).ifPresent(EventLoop::closeQuietly);
        }
    }

    /** A layered socket may not know the local port. */
    @Override
    protected int getLocalPort() {
        int ofLayer = socket().getLocalPort();
        return ofLayer > 0 ? ofLayer : localport;
    }

    @Override
    protected InputStream getInputStream() throws IOException {
        return socket().getInputStream();
    }

    @Override
    protected OutputStream getOutputStream() throws IOException {
        return socket().getOutputStream();
    }

    /** Passes the events of an attempt on to the client's hooks, provided that the attempt has succeeded. */
    private final class AttemptHooks implements Dialer.SocketHooks {
        private final CompletableFuture<Boolean> established;

        AttemptHooks(CompletableFuture<Boolean> established) {
            this.established = established;
        }

        /** The worker waits for the attempt to end, so that a hook which blocks never runs on the connecting thread. */
        @Override
        public void drain(Socket attempt) {
            if (established.join()) {
                hooks.drain(requireNonNull(owner));
            }
        }

        @Override
        public void drainTimedOut(Socket attempt) {
            if (established.getNow(false)) {
                hooks.drainTimedOut(requireNonNull(owner));
            }
        }

        @Override
        public boolean expectsReply(Socket attempt) {
            return hooks.expectsReply(requireNonNull(owner));
        }
    }
}
