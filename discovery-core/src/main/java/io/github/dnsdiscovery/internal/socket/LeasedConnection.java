package io.github.dnsdiscovery.internal.socket;

import io.github.dnsdiscovery.Lease;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import io.github.dnsdiscovery.internal.text.HostPort;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.util.concurrent.atomic.AtomicInteger;

/** A plain socket on one route. It reports what becomes of its connect, reads and writes, and is closed when its server is dead. */
final class LeasedConnection {

    /** How long a silent address is waited for while there is another. */
    private static final int SHORT_CONNECT_MILLIS = 2000;

    /** Drivers poll for messages with shorter timeouts, which say nothing about the server. */
    private static final int SHORTEST_TELLING_TIMEOUT_MILLIS = 100;

    private final Route route;
    private final Socket socket;
    private final Lease lease;
    private final boolean direct;
    private final AtomicInteger blocked = new AtomicInteger();
    private volatile boolean wroteSinceHeard;
    private volatile boolean closed;
    private volatile boolean aborted;

    LeasedConnection(Route route, Socket socket) {
        this.route = route;
        this.socket = socket;
        this.direct = isDirect(route.address());
        // A driver may dial a server that has left on purpose, to cancel a query there.
        this.lease = route.lease(route.isSelected() ? this::drain : () -> {}, direct ? this::abort : () -> {});
    }

    /** A plain socket goes through the JVM's SOCKS proxy, where our probes prove nothing. */
    private static boolean isDirect(InetSocketAddress address) {
        ProxySelector proxies = ProxySelector.getDefault();
        URI target = URI.create("socket://" + new HostPort(address.getHostString(), address.getPort()));
        return proxies == null
                || target.getHost() == null
                || proxies.select(target).stream().noneMatch(proxy -> proxy.type() == Proxy.Type.SOCKS);
    }

    void connect(int timeout) throws IOException {
        lease.setWaiting(direct);
        try {
            socket.connect(
                    route.address(),
                    route.hasAlternative() && (timeout == 0 || timeout > SHORT_CONNECT_MILLIS)
                            ? SHORT_CONNECT_MILLIS
                            : timeout);
            lease.heard();
        } catch (IOException e) {
            if (!closed && !Thread.currentThread().isInterrupted()) {
                route.connectFailed(e);
            }
            throw e;
        } finally {
            lease.setWaiting(false);
        }
    }

    /** An open socket has no moment at which it is known to be idle, so only a connect is given up. */
    private void drain() {
        if (!socket.isConnected()) {
            abort();
        }
    }

    private void abort() {
        aborted = true;
        close();
    }

    void close() {
        closed = true;
        lease.close();
        EventLoop.closeQuietly(socket);
    }

    private void begin() {
        blocked.incrementAndGet();
        lease.setWaiting(direct);
    }

    private void end() {
        if (blocked.decrementAndGet() == 0) {
            lease.setWaiting(false);
            // The other direction may have begun meanwhile.
            if (blocked.get() > 0) {
                lease.setWaiting(direct);
            }
        }
    }

    private IOException failed(IOException failure) throws IOException {
        if (aborted) {
            SocketException explained = new SocketException("The server at " + Addresses.format(route.address())
                    + " has left its service and takes no connection");
            explained.initCause(failure);
            return explained;
        }
        if (!closed
                && !(failure instanceof SocketTimeoutException
                        && socket.getSoTimeout() < SHORTEST_TELLING_TIMEOUT_MILLIS)) {
            route.callFailed();
        }
        return failure;
    }

    InputStream input() throws IOException {
        InputStream plain = socket.getInputStream();
        return new InputStream() {
            @Override
            public int read() throws IOException {
                byte[] one = new byte[1];
                return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
            }

            @Override
            public int read(byte[] into, int offset, int length) throws IOException {
                begin();
                try {
                    int count = plain.read(into, offset, length);
                    if (count > 0) {
                        lease.heard();
                        wroteSinceHeard = false;
                    }
                    return count;
                } catch (IOException e) {
                    throw failed(e);
                } finally {
                    end();
                }
            }

            @Override
            public int available() throws IOException {
                return plain.available();
            }
        };
    }

    OutputStream output() throws IOException {
        OutputStream plain = socket.getOutputStream();
        return new OutputStream() {
            @Override
            public void write(int value) throws IOException {
                write(new byte[] {(byte) value}, 0, 1);
            }

            @Override
            public void write(byte[] from, int offset, int length) throws IOException {
                if (!wroteSinceHeard) {
                    // For a client with a reader that always waits, this is where a call begins.
                    wroteSinceHeard = true;
                    lease.setWaiting(false);
                }
                begin();
                try {
                    plain.write(from, offset, length);
                } catch (IOException e) {
                    throw failed(e);
                } finally {
                    end();
                }
            }
        };
    }
}
