package io.github.dnsdiscovery;

import java.net.InetSocketAddress;
import java.util.concurrent.CompletableFuture;

/**
 * The address that one attempt of one call connects to. A client reports the result of the attempt here, and asks for the
 * {@linkplain #next() next route} if it failed. A route and those that follow it remember what their call has tried, so take a new one for each call. Any thread may call these methods, and none of them waits for the network.
 */
public interface Route {

    /** {@return the endpoint that this address belongs to} */
    DiscoveredEndpoint endpoint();

    /**
     * Returns the address to connect to, whose host name is the {@linkplain #serverName() server name}.
     *
     * @return an unresolved address if DNS has none for the endpoint, which then only a proxy can reach
     */
    InetSocketAddress address();

    /** {@return the name for TLS verification, SNI, {@code Host} and {@code :authority}} */
    String serverName();

    /**
     * Fails over to another address. One call gets each address once, and no more after three connect timeouts.
     *
     * @return a future that fails with a {@link java.net.ConnectException} when no address is left
     */
    CompletableFuture<Route> next();

    /**
     * Reports that no connection could be made. The address is ejected, and DNS is asked again.
     *
     * @param cause only its class is logged, since a client's message may hold a secret
     */
    void connectFailed(Throwable cause);

    /** Reports a timeout, a cancelled call or a broken connection. DNS is asked again, and the address may be probed. */
    void callFailed();

    /** Reports a normal response, which resets the address's count of consecutive failures. */
    void served();

    /**
     * Reports a 502, 503 or 504, a call that got no response, or a server that is starting or stopping. DNS is asked again,
     * and {@linkplain ServiceSpec#withEjectAfter enough consecutive failures} eject the address.
     */
    void unavailable();

    /** Reports that the server has the wrong role, such as a replica that was asked to write. DNS is asked again. */
    void wrongRole();

    /**
     * Registers a connection to this address. Call it before connecting, so that a connect which hangs is noticed too. Each
     * task runs at most once, on a worker thread of the {@link Discovery}, and may block.
     *
     * @param drain runs when DNS has removed or demoted the address, when a better priority has recovered, or when the address
     *     refuses connections while another is reachable. It should finish the work in progress, start no new work, and close
     *     the connection
     * @param abort runs when the server is dead, or when {@code drain-timeout} has passed. It should close the socket, so
     *     that no caller stays blocked. The server counts as dead when direct probes fail, so for a connection through a
     *     proxy this task should do nothing
     */
    Lease lease(Runnable drain, Runnable abort);
}
