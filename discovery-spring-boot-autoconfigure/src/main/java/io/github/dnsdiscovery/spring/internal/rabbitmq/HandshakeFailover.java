package io.github.dnsdiscovery.spring.internal.rabbitmq;

import com.rabbitmq.client.Address;
import io.github.dnsdiscovery.Dialer;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.spring.internal.routing.RouteFutures;
import java.io.IOException;
import java.util.Iterator;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/**
 * Chooses the brokers for one attempt to open a connection. The client asks this iterator for a further address only when
 * the previous one has failed, and throws only the last error. This class deals with failed AMQP handshakes, since a socket
 * whose TCP connect fails tries the other addresses by itself.
 */
final class HandshakeFailover implements Iterator<Address> {
    private final Address address;
    private final BrokerSocketFactory sockets;
    private @Nullable Dialer nextDialer;
    private @Nullable BrokerConnection current;

    /** The last broker that answered and then refused the login, for a wrong password for example. */
    private @Nullable ClientRoute loginRefusedBy;

    private boolean isLastAttempt;

    HandshakeFailover(Address address, BrokerSocketFactory sockets) {
        this.address = address;
        this.sockets = sockets;
        this.nextDialer = sockets.dialer;
    }

    @Override
    public boolean hasNext() {
        if (current != null && !isLastAttempt) {
            BrokerSocketFactory.NEXT_SOCKET_FACTORY.remove();
            ClientRoute route = reportFailureAndFindNext(current.socket);
            current = null;
            nextDialer = route == null ? null : route.dialer();
        }
        return nextDialer != null;
    }

    @Override
    public Address next() {
        if (!hasNext() || nextDialer == null) {
            throw new NoSuchElementException();
        }
        current = new BrokerConnection(sockets);
        BrokerSocketFactory.NEXT_SOCKET_FACTORY.set(nextDialer.socketFactory(current));
        nextDialer = null;
        return address;
    }

    /** Returns the route to try next, or null to give up. The socket is null if no broker accepted the TCP connection. */
    private @Nullable ClientRoute reportFailureAndFindNext(@Nullable BrokerSocket failed) {
        if (failed != null && failed.hasReceivedData()) {
            // A broker that refuses a login is alive, so it is not ejected and failover-after does not begin to run.
            loginRefusedBy = failed.route;
            failed.route.callFailed();
            return failed.route.hasAlternative() ? nextOrNull(failed.route) : null;
        }
        if (failed != null) {
            failed.route.unavailable();
            ClientRoute next = nextOrNull(failed.route);
            if (next != null) {
                return next;
            }
        }
        // If a broker refused the login, it is asked once more, so that the caller sees its reason as the last error.
        isLastAttempt = true;
        return loginRefusedBy;
    }

    private static @Nullable ClientRoute nextOrNull(ClientRoute route) {
        try {
            return ClientRoute.of(RouteFutures.await(route.next()));
        } catch (IOException noneLeft) {
            return null;
        }
    }
}
