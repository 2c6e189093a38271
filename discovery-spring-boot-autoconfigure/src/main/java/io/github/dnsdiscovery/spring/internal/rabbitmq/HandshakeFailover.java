package io.github.dnsdiscovery.spring.internal.rabbitmq;

import com.rabbitmq.client.Address;
import io.github.dnsdiscovery.Dialer;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.spring.internal.routing.RouteFutures;
import java.io.IOException;
import java.util.Iterator;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/**
 * Chooses the brokers for one attempt to open a connection. The client asks for a further address only when the last one
 * has failed, and throws only the last error. A socket has tried the other addresses by itself if its connect failed.
 */
final class HandshakeFailover implements Iterator<Address> {
    private final Address address;
    private final BrokerSocketFactory sockets;
    private @Nullable Dialer nextDialer;
    private @Nullable BrokerConnection current;

    /** The last broker that answered and then turned the client away, for a wrong password for example. */
    private @Nullable Route refusedLogin;

    private boolean lastTry;

    HandshakeFailover(Address address, BrokerSocketFactory sockets) {
        this.address = address;
        this.sockets = sockets;
        this.nextDialer = sockets.dialer;
    }

    @Override
    public boolean hasNext() {
        if (current != null && !lastTry) {
            BrokerSocketFactory.NEXT_SOCKET.remove();
            Route route = routeAfter(current.socket);
            current = null;
            nextDialer = route == null ? null : ClientRoute.of(route).dialer();
        }
        return nextDialer != null;
    }

    @Override
    public Address next() {
        if (!hasNext() || nextDialer == null) {
            throw new NoSuchElementException();
        }
        current = new BrokerConnection(sockets);
        BrokerSocketFactory.NEXT_SOCKET.set(nextDialer.socketFactory(current));
        nextDialer = null;
        return address;
    }

    private @Nullable Route routeAfter(@Nullable BrokerSocket failed) {
        if (failed != null && failed.hasBrokerAnswered()) {
            // A broker that refuses a login is alive, so it is not ejected and failover-after does not begin to run.
            refusedLogin = failed.route;
            failed.route.callFailed();
            return ClientRoute.of(failed.route).hasAlternative() ? nextOrNull(failed.route) : null;
        }
        if (failed != null) {
            failed.route.unavailable();
            Route next = nextOrNull(failed.route);
            if (next != null) {
                return next;
            }
        }
        // If a broker refused the login, it is asked once more, so that the caller sees its reason as the last error.
        lastTry = true;
        return refusedLogin;
    }

    private static @Nullable Route nextOrNull(Route route) {
        try {
            return RouteFutures.await(route.next());
        } catch (IOException noneLeft) {
            return null;
        }
    }
}
