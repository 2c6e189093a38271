package io.github.dnsdiscovery.spring.internal.jdbc;

import io.github.dnsdiscovery.Lease;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.internal.spi.ClientSocketHooks;
import java.io.IOException;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.net.Socket;
import java.net.SocketException;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Ties one JDBC connection to its route. A driver makes its socket factory by itself, so the factory finds the pin by an id
 * in the driver's properties. The pin lasts as long as the connection, since a driver opens another socket to cancel a query.
 *
 * <p>A driver holds its sockets until it finds that the application has dropped their connection, and the sockets hold the
 * pin. So nothing that a pin holds may refer strongly to the connection.
 */
final class Pin {

    private static final Map<String, Registration> BY_ID = new ConcurrentHashMap<>();
    private static final ReferenceQueue<Pin> DROPPED = new ReferenceQueue<>();
    private static final AtomicLong LAST_ID = new AtomicLong();

    final Route route;

    /** Completes when a socket is told to drain. */
    final CompletableFuture<Boolean> drained = new CompletableFuture<>();

    final PostgresNotifications notifications = new PostgresNotifications();

    private final Registration registration;

    private Pin(Route route) {
        this.route = route;
        this.registration = new Registration(this);
    }

    /** Also forgets the pins of connections that the application has dropped without closing them. */
    static Pin register(Route route) {
        for (Reference<?> dropped = DROPPED.poll(); dropped != null; dropped = DROPPED.poll()) {
            ((Registration) dropped).release();
        }
        Pin pin = new Pin(route);
        BY_ID.put(pin.id(), pin.registration);
        return pin;
    }

    static Pin find(@Nullable String id) throws IOException {
        Registration registration = id == null ? null : BY_ID.get(id);
        Pin found = registration == null ? null : registration.get();
        if (found == null) {
            throw new SocketException("The connection is closed");
        }
        return found;
    }

    String id() {
        return registration.id;
    }

    /** Has the lease of a connection without a socket of ours closed when this pin is released or dropped. */
    void closeOnRelease(Lease lease) {
        registration.lease = lease;
    }

    void release() {
        registration.release();
    }

    Socket newSocket() throws IOException {
        return ClientRoute.of(route).newSocket(new ClientSocketHooks() {
            @Override
            public void drain(Socket socket) {
                Pin.this.drain();
            }

            @Override
            public boolean isReadingResponse(Socket socket) {
                return !notifications.beforeRead(socket);
            }
        });
    }

    private void drain() {
        drained.complete(true);
        notifications.addressLeft();
    }

    private static final class Registration extends WeakReference<Pin> {
        final String id = String.valueOf(LAST_ID.incrementAndGet());
        volatile @Nullable Lease lease;

        Registration(Pin pin) {
            super(pin, DROPPED);
        }

        void release() {
            BY_ID.remove(id);
            Lease open = lease;
            if (open != null) {
                open.close();
            }
        }
    }
}
