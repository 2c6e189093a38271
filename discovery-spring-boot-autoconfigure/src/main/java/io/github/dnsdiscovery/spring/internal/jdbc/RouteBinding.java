package io.github.dnsdiscovery.spring.internal.jdbc;

import io.github.dnsdiscovery.internal.spi.ClientLease;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.internal.spi.ClientSocketHooks;
import java.io.IOException;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Binds one JDBC connection to its route. A driver creates its socket factory by itself, so the factory finds the binding
 * by an id in the driver's properties. The binding lasts as long as the connection, because a driver opens another socket
 * to cancel a query.
 *
 * <p>A driver keeps its sockets until it finds that the application has dropped their connection, and the sockets refer to
 * the binding. So a binding must hold no strong reference to the connection, or that would never be garbage collected.
 */
final class RouteBinding {

    /** The driver property that holds the binding's id. */
    static final String ID_PROPERTY = "dnsdiscoveryroute";

    private static final Map<String, Registration> BY_ID = new ConcurrentHashMap<>();
    private static final ReferenceQueue<RouteBinding> COLLECTED = new ReferenceQueue<>();
    private static final AtomicLong LAST_ID = new AtomicLong();

    private final ClientRoute route;
    private final Registration registration;
    private final PostgresNotifications notifications = new PostgresNotifications();

    /** Completes when one of the connection's sockets is told to drain. */
    private final CompletableFuture<Boolean> draining = new CompletableFuture<>();

    private volatile boolean loggedIn;

    private RouteBinding(ClientRoute route) {
        this.route = route;
        this.registration = new Registration(this);
    }

    /** Creates a binding, and releases those of connections that were garbage collected without being closed. */
    static RouteBinding register(ClientRoute route) {
        for (Reference<?> collected = COLLECTED.poll(); collected != null; collected = COLLECTED.poll()) {
            ((Registration) collected).release();
        }
        RouteBinding binding = new RouteBinding(route);
        BY_ID.put(binding.id(), binding.registration);
        return binding;
    }

    static RouteBinding find(@Nullable String id) throws IOException {
        Registration registration = id == null ? null : BY_ID.get(id);
        RouteBinding found = registration == null ? null : registration.get();
        if (found == null) {
            throw new SocketException(
                    "Cannot open another socket to the database, because the JDBC connection is closed.");
        }
        return found;
    }

    String id() {
        return registration.id;
    }

    InetSocketAddress address() {
        return route.address();
    }

    PostgresNotifications notifications() {
        return notifications;
    }

    /** Ends the call that opened the connection, and sets the task to run when a socket is or has been told to drain. */
    void onLoggedIn(Runnable drain) {
        loggedIn = true;
        var unused = draining.thenRun(drain);
    }

    /** Closes the lease when this binding is released or collected. Our own sockets close their leases by themselves. */
    void closeOnRelease(ClientLease lease) {
        registration.lease = lease;
    }

    void release() {
        registration.release();
    }

    /** Returns an unconnected socket. One that is opened after the login, as to cancel a query, is a call of its own. */
    Socket newSocket() throws IOException {
        ClientRoute call = loggedIn ? route.newCall() : route;
        return call.newSocket(new ClientSocketHooks() {
            @Override
            public void drain(Socket socket) {
                draining.complete(true);
                notifications.onDrain();
            }

            @Override
            public boolean isReadingResponse(Socket socket) {
                return !notifications.beforeRead(socket);
            }
        });
    }

    /**
     * Returns a connected socket, because a driver that gets an unconnected one resolves the server name through the JVM.
     *
     * @param driverBinds whether the driver must first bind the socket to a local address, and so needs it unconnected
     */
    Socket openSocket(boolean driverBinds, int timeoutMillis) throws IOException {
        Socket socket = newSocket();
        try {
            if (!driverBinds) {
                socket.connect(route.address(), timeoutMillis);
            }
        } catch (SocketTimeoutException e) {
            // After a SocketTimeoutException, PostgreSQL's driver would try the same address again without TLS.
            throw (IOException) new ConnectException(e.getMessage()).initCause(e);
        }
        return socket;
    }

    private static final class Registration extends WeakReference<RouteBinding> {
        final String id = String.valueOf(LAST_ID.incrementAndGet());
        volatile @Nullable ClientLease lease;

        Registration(RouteBinding binding) {
            super(binding, COLLECTED);
        }

        void release() {
            BY_ID.remove(id);
            ClientLease open = lease;
            if (open != null) {
                open.close();
            }
        }
    }
}
