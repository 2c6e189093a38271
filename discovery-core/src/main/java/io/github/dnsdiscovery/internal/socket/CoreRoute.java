package io.github.dnsdiscovery.internal.socket;

import io.github.dnsdiscovery.internal.spi.ClientLease;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** A route of the core's own, with what the connect loop and the sockets need of it. */
public interface CoreRoute extends ClientRoute {

    /** A socket that the core owns. */
    interface OwnSocket {

        /**
         * The service's {@code drain-timeout} has passed, so the socket is to be closed. This may block while the client
         * closes its connection in an orderly way. The lease aborts a socket that is still open two seconds later.
         */
        void drainTimedOut();

        boolean hasUnread();

        /** Whether the application has let go of it without closing it. */
        boolean isDropped();
    }

    /** How long to wait for this address, of the time that the client allows; zero for no limit. */
    Duration connectTimeout(Duration allowed);

    /** Reports how an attempt failed, and says whether the next route is to be tried. */
    boolean givesWay(Throwable failure);

    ClientLease lease(Runnable drain, Runnable abort, @Nullable OwnSocket socket);
}
