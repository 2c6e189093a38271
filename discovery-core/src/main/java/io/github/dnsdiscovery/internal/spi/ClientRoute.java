package io.github.dnsdiscovery.internal.spi;

import io.github.dnsdiscovery.Dialer;
import io.github.dnsdiscovery.Route;
import java.io.IOException;
import java.net.Socket;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** A {@link Route}, with the operations that only the starter's own integrations need. Every route of the core is one. */
public interface ClientRoute extends Route {

    static ClientRoute of(Route route) {
        return (ClientRoute) route;
    }

    /**
     * Returns a route to the same address that begins a new call. A route belongs to one call, which remembers when its
     * attempt began and what it has tried. So a client that keeps a route, as gRPC and Spring Cloud do, takes a new call
     * from it for each connection or request.
     */
    ClientRoute newCall();

    /** Returns whether new connections go to this address now. */
    boolean isSelected();

    /** Returns whether this call could go to another address that is not known to be unreachable. */
    boolean hasAlternative();

    /**
     * Asks to repeat a failed call that is safe to repeat. Returns a route to another address, unless the service's
     * {@code retry} setting is {@code none}, this call has been repeated already, or the retry budget is used up.
     */
    Optional<Route> retry();

    /**
     * Probes the address, for a client that cannot time its connect out or that has only one try. The future completes with
     * this route, or fails as a connect would. It succeeds without a probe while the address's probe budget is used up.
     */
    CompletableFuture<Route> probe();

    /** Has DNS asked again for the service and for this address, without counting a failure against it. */
    void requestReResolution();

    /**
     * Returns a dialer that tries this route first, and then the addresses that its call has not tried yet. It is for a
     * client whose handshake comes after its socket has connected, and which opens another socket if the handshake fails.
     */
    Dialer dialer();

    /**
     * Returns an unconnected socket that connects to this address alone, whatever address it is given, and that takes a
     * lease and reports to it. The hook {@code layer} is not called.
     */
    Socket newSocket(Dialer.SocketHooks hooks) throws IOException;

    @Override
    ClientLease lease(Runnable drain, Runnable abort);
}
