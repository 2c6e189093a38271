package io.github.dnsdiscovery;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import javax.net.SocketFactory;

/** A service that follows DNS. Reads are safe from any thread and never block. */
public interface DiscoveredService {

    /** {@return the name given in its {@link ServiceSpec}} */
    String name();

    /** {@return the scheme of its URI in lower case, such as {@code srv} or {@code https+srv}} */
    String scheme();

    /** {@return the endpoints in the order to try; the same immutable list until they change} Does not allocate. */
    List<DiscoveredEndpoint> endpoints();

    /**
     * Draws one of the {@link #selectable()} endpoints, by weight. Takes constant time and does not allocate.
     *
     * @throws DiscoveryException if there is no endpoint
     */
    DiscoveredEndpoint select();

    /**
     * Draws a new order for a client that fails over, so that a dead endpoint's share spreads over the others.
     *
     * @return all endpoints, by priority and then by weight, with the ejected ones last
     */
    List<DiscoveredEndpoint> failoverOrder();

    /** {@return the endpoints of the best priority that has one not ejected, without those that are} */
    List<DiscoveredEndpoint> selectable();

    /**
     * Reports that an endpoint took no connection. From now on it is not selected, until a TCP connection to it succeeds
     * in the background, and DNS is asked again. If all are ejected, they stay so, and selection draws from them all the same.
     * {@link #endpoints()} and its listeners are not affected.
     *
     * @param endpoint is ignored unless the service has one with its host and port
     * @param cause only its class is shown, since a client's message may hold a secret
     */
    void eject(DiscoveredEndpoint endpoint, Throwable cause);

    /** Like {@link #addListener}, for each later change of the {@link #selectable()} endpoints. */
    void addSelectionListener(Consumer<EndpointChange> listener);

    /**
     * Gives a client its way to connect. From the first call on, the addresses of all targets belong to the service: they
     * are renewed, kept in an outage and in the snapshot, and count in its state.
     */
    Router router();

    /**
     * Serves any blocking client that takes a socket factory. Its sockets ignore the address that they are given, connect
     * by the rules of the {@link Dialer} except that they go to a later priority as soon as a better one is unreachable, and are closed when their server is dead. A connect timeout counts
     * for each address. The host name of {@code getInetAddress()} is the {@linkplain Route#serverName() server name}.
     */
    SocketFactory socketFactory();

    /** {@return where the endpoints come from} */
    ServiceState state();

    /** {@return everything known about the service at one instant} */
    ServiceStatus status();

    /**
     * Waits for the first lookup, or with a usable snapshot for a short while.
     *
     * @return a future that fails with a {@link DiscoveryException} if that lookup, the snapshot and the fallback all
     *     gave no endpoint; the service keeps trying all the same
     */
    CompletableFuture<ServiceStatus> ready();

    /**
     * Asks DNS now, or joins the lookup that is under way.
     *
     * @return the status afterwards; a failed lookup shows in {@link ServiceStatus#lastError()}
     */
    CompletableFuture<ServiceStatus> refresh();

    /**
     * Calls the listener after each later change of the endpoints, one change at a time and in order. A listener may
     * block or throw: that delays only the listeners of this service.
     */
    void addListener(Consumer<EndpointChange> listener);

    /** Removes a listener of either kind; a call that has begun still finishes. */
    void removeListener(Consumer<EndpointChange> listener);

    /** Stops following DNS for good. The last endpoints stay readable. */
    void cancel();
}
