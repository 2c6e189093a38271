package io.github.dnsdiscovery.internal.socket;

import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.ClientLease;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** A route, with what the {@link ConnectLoop} and the core's own sockets need of it. Every route of the core is one. */
public interface ConnectRoute extends ClientRoute {

    static ConnectRoute of(Route route) {
        return (ConnectRoute) route;
    }

    /**
     * Works out this attempt's connect timeout, which is short while the call has another address to go to.
     *
     * @param allowed the client's own connect timeout, or zero if it has none
     */
    Duration chooseConnectTimeout(Duration allowed);

    /** Returns the timeout that was chosen for this attempt, or zero if there is none. */
    Duration connectTimeout();

    /** Reports the exception that ended this attempt, and returns whether the next address is to be tried. */
    boolean shouldTryNextAddress(Throwable failure);

    ClientLease lease(Runnable drain, Runnable abort, @Nullable SocketHandle socket);
}
