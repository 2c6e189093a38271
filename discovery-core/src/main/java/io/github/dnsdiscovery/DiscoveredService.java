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

    /** {@return the endpoints that are not ejected, of the best priority that has any} If all are ejected, it returns the best of them. */
    List<DiscoveredEndpoint> selectable();

    /**
     * Reports that no connection could be made to an endpoint. DNS is asked again, and the endpoint is not selected until a
     * background probe connects to it. If all endpoints are ejected, {@link #select()} still draws from them.
     * {@link #endpoints()} and its listeners are not affected.
     *
     * @param endpoint is ignored unless the service has one with its host and port
     * @param cause only its class is shown, since a client's message may hold a secret
     */
    void eject(DiscoveredEndpoint endpoint, Throwable cause);

    /** Like {@link #addListener}, for each later change of the {@link #selectable()} endpoints. */
    void addSelectionListener(Consumer<EndpointChange> listener);

    /**
     * Gives a client of your own its addresses. From the first invocation on, the addresses of all targets are looked up and
     * refreshed, kept during a DNS outage and in the snapshot, and counted in the service's state.
     *
     * @return the service's one router
     */
    Router router();

    /**
     * Connects a blocking client that accepts a socket factory. The sockets ignore the address that they are given and fail
     * over among the service's addresses, using a later priority as soon as the better one is unreachable. A connect timeout
     * applies to each address. A socket is closed if its server dies.
     *
     * @return a factory whose connected sockets have the {@linkplain Route#serverName() server name} as their host name
     */
    SocketFactory socketFactory();

    /** {@return whether the endpoints are fresh, stale, from the fallback or missing} */
    ServiceState state();

    /** {@return everything known about the service at one instant} */
    ServiceStatus status();

    /**
     * Waits for the first lookup. If there is a usable snapshot, it waits only for a short while.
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
