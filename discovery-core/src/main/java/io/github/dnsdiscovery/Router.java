package io.github.dnsdiscovery;

import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Tells the clients of one service which address to connect to. Any thread may call these methods, and none of them blocks.
 *
 * <p>A future is already complete when it is returned, unless no address is known yet. In that case it completes on a
 * worker thread of the {@link Discovery}.
 */
public interface Router {

    /**
     * Chooses the address for a new call, by priority and weight.
     *
     * @return a future that fails with a {@link java.net.ConnectException} if the service has no endpoint
     */
    CompletableFuture<Route> first();

    /**
     * Lists the addresses of all endpoints, for a client that is configured with a list of servers.
     *
     * @return one route for each address, starting with those that new calls go to. Each belongs to a call of its own
     */
    CompletableFuture<List<Route>> routes();

    /**
     * Finds the route of an address that a client has connected to by itself.
     *
     * @return nothing if the service does not list that address
     */
    Optional<Route> routeOf(InetSocketAddress address);

    /**
     * Creates a dialer for a client that keeps its connections open.
     *
     * @return a dialer that uses only the best priority that DNS lists, even while that is unreachable, unless the service
     *     has a {@linkplain ServiceSpec#withFailoverAfter failover delay}
     */
    Dialer dialer();

    /**
     * Creates a dialer for a client whose connections must all go to the same server, as those to a cache or broker must.
     *
     * @return a dialer like {@link #dialer()}, which keeps to one address for as long as that address is selected
     */
    Dialer stickyDialer();
}
