package io.github.dnsdiscovery;

import java.io.IOException;
import java.net.Socket;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import javax.net.SocketFactory;

/**
 * Opens connections for a client that keeps them, such as that of a database, cache or broker. It chooses an address, lets
 * the client try it, reports a connect failure, and goes on to the next address.
 *
 * <p>The next address is tried if the attempt failed to connect, if it reported {@link Route#wrongRole()} or
 * {@link Route#unavailable()}, or if its lease was told to drain. Any other failure, such as a wrong password, is thrown to
 * the caller. A client that reports {@code unavailable()} should also report {@link Route#served()} after a login succeeds.
 */
public interface Dialer {

    /**
     * One attempt to connect to one address.
     *
     * @param <C> the connection
     * @param <X> the client's own exception
     */
    @FunctionalInterface
    interface Attempt<C, X extends Exception> {

        /**
         * Opens a connection to the route's address.
         *
         * @param timeout the timeout for the TCP connect, or zero for none. It is short while there is another address to try
         */
        C open(Route route, Duration timeout) throws X;
    }

    /** The callbacks through which a client takes part in the life of the sockets of a {@linkplain #socketFactory factory}. */
    interface SocketHooks {

        /** {@return the socket that is to carry the traffic, such as TLS for the route's server name over this one} */
        default Socket layer(Socket connected, Route route) throws IOException {
            return connected;
        }

        /**
         * Is called once, when new connections no longer go to the socket's address. The client should finish its work and
         * close the socket. The call comes on a worker thread of the {@link Discovery}, never on the one that connects, and may
         * block.
         */
        default void drain(Socket socket) {}

        /**
         * Is called once, when the service's {@code drain-timeout} has passed, so that the client can close its connection
         * in an orderly way. The call comes on a worker thread of the {@link Discovery} and may block. The socket is closed when
         * the call returns, or after two seconds if it has not returned by then.
         */
        default void drainTimedOut(Socket socket) {}

        /**
         * Is called before each write, on the thread that writes. It must not block.
         *
         * @return false if the server owes no answer to this write, as with a heartbeat. Its silence afterwards then causes
         *     no DNS query and no probe, unless an earlier write is still unanswered
         */
        default boolean expectsReply(Socket socket) {
            return true;
        }
    }

    /**
     * Connects on the caller's thread.
     *
     * @param timeout the client's connect timeout, which counts for each address; zero for none
     * @throws IOException if no address is left, with the last failure as its cause
     */
    <C, X extends Exception> C connect(Duration timeout, Attempt<C, X> attempt) throws X, IOException;

    /**
     * Is like {@link #connect}, but never blocks. Cancelling the future prevents further attempts. If a connection is
     * established afterwards and is {@link AutoCloseable}, it is closed.
     */
    <C> CompletableFuture<C> connectAsync(Duration timeout, BiFunction<Route, Duration, CompletableFuture<C>> attempt);

    /** {@return sockets like those of {@link DiscoveredService#socketFactory()}, with these hooks} */
    SocketFactory socketFactory(SocketHooks hooks);
}
