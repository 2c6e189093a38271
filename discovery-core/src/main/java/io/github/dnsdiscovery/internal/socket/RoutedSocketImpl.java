package io.github.dnsdiscovery.internal.socket;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.Route;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.SocketAddress;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Goes through a service's routes until one takes the connection. */
final class RoutedSocketImpl extends ReplaceableSocketImpl {

    private final Supplier<CompletableFuture<Route>> first;
    private final boolean failsOver;
    private volatile @Nullable LeasedConnection connection;

    RoutedSocketImpl(Supplier<CompletableFuture<Route>> first, boolean failsOver) {
        this.first = first;
        this.failsOver = failsOver;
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
        Route route = await(first.get(), timeout, null);
        while (true) {
            LeasedConnection attempt = new LeasedConnection(route, socket());
            connection = attempt;
            try {
                attempt.connect(timeout);
                address = route.address().getAddress();
                port = route.address().getPort();
                localport = socket().getLocalPort();
                return;
            } catch (IOException failure) {
                attempt.close();
                if (!failsOver || isClosed() || Thread.currentThread().isInterrupted()) {
                    throw failure;
                }
                route = await(route.next(), timeout, failure);
                replaceSocket();
            }
        }
    }

    private static Route await(CompletableFuture<Route> route, int timeout, @Nullable IOException last)
            throws IOException {
        try {
            return timeout == 0 ? route.get() : route.get(timeout, TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("Interrupted while waiting for an address");
        } catch (TimeoutException e) {
            throw last != null ? last : new SocketTimeoutException("Connect timed out while waiting for an address");
        } catch (ExecutionException e) {
            // Clients tell these three apart, as they do for a plain host.
            String message = requireNonNull(e.getCause()).getMessage();
            IOException failure = last instanceof SocketTimeoutException
                    ? new SocketTimeoutException("Connect timed out. " + message)
                    : last instanceof UnknownHostException
                            ? new UnknownHostException(message)
                            : new ConnectException(message);
            failure.initCause(last);
            throw failure;
        }
    }

    @Override
    protected InputStream getInputStream() throws IOException {
        return requireNonNull(connection).input();
    }

    @Override
    protected OutputStream getOutputStream() throws IOException {
        return requireNonNull(connection).output();
    }

    @Override
    protected synchronized void close() throws IOException {
        LeasedConnection open = connection;
        if (open != null) {
            open.close();
        }
        super.close();
    }
}
