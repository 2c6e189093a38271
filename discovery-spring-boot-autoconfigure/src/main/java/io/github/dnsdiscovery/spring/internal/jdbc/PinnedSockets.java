package io.github.dnsdiscovery.spring.internal.jdbc;

import io.github.dnsdiscovery.Route;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import javax.net.SocketFactory;
import org.jspecify.annotations.Nullable;

/** Dials one route, while the driver's URL keeps the name that the certificate must have. */
public class PinnedSockets extends SocketFactory {

    /** The driver property that leads to the route, since a driver makes its socket factory itself. */
    static final String PIN = "dnsdiscoveryroute";

    private static final Map<String, Pin> ROUTES = new ConcurrentHashMap<>();
    private static final AtomicLong PINS = new AtomicLong();

    /** One connection's route, and what its sockets need to know. */
    static final class Pin {
        final Route route;

        /** Completes when a socket is told to drain. */
        final CompletableFuture<Boolean> drained = new CompletableFuture<>();

        /** A driver reads only for a reply, but for PostgreSQL's notifications. */
        volatile boolean listening;

        Pin(Route route) {
            this.route = route;
        }

        Socket newSocket() throws IOException {
            return route.newSocket(() -> drained.complete(true), () -> !listening);
        }
    }

    private final Pin pinned;
    private final Properties properties;

    /** The PostgreSQL driver calls this with the connection's properties. */
    public PinnedSockets(Properties properties) throws IOException {
        this.pinned = find(properties.getProperty(PIN));
        this.properties = properties;
    }

    /** It lasts as long as the connection, since a driver opens another to cancel a query. */
    static String pin(Pin pinned) {
        String pin = String.valueOf(PINS.incrementAndGet());
        ROUTES.put(pin, pinned);
        return pin;
    }

    static void unpin(String pin) {
        ROUTES.remove(pin);
    }

    static Pin find(@Nullable String pin) throws IOException {
        Pin found = pin == null ? null : ROUTES.get(pin);
        if (found == null) {
            throw new SocketException("The connection is closed");
        }
        return found;
    }

    /** Already connected, or the driver would ask the JVM's resolver for the name; unless it wants to bind the socket first. */
    static Socket socket(Pin pinned, boolean driverBinds, int timeoutMillis) throws IOException {
        Socket socket = pinned.newSocket();
        try {
            if (!driverBinds) {
                socket.connect(pinned.route.address(), timeoutMillis);
            }
        } catch (SocketTimeoutException e) {
            // After a timeout, PostgreSQL's driver would wait once more without TLS.
            throw (IOException) new ConnectException(e.getMessage()).initCause(e);
        }
        return socket;
    }

    @Override
    public Socket createSocket() throws IOException {
        return socket(
                pinned,
                properties.getProperty("localSocketAddress") != null,
                1000 * Integer.parseInt(properties.getProperty("connectTimeout", "10")));
    }

    @Override
    public Socket createSocket(String host, int port) throws IOException {
        return createSocket();
    }

    @Override
    public Socket createSocket(InetAddress host, int port) throws IOException {
        return createSocket();
    }

    @Override
    public Socket createSocket(String host, int port, InetAddress localHost, int localPort) throws IOException {
        return createSocket();
    }

    @Override
    public Socket createSocket(InetAddress host, int port, InetAddress localHost, int localPort) throws IOException {
        return createSocket();
    }
}
