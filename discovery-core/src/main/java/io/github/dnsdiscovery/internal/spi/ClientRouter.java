package io.github.dnsdiscovery.internal.spi;

import io.github.dnsdiscovery.Dialer;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.Router;
import java.util.Optional;

/** A service's {@link Router}, with the operations that only the starter's own integrations need. */
public interface ClientRouter extends Router {

    /** Returns the router of a service that a {@code Discovery} watches. */
    static ClientRouter of(DiscoveredService service) {
        return (ClientRouter) service.router();
    }

    /**
     * Returns a dialer like {@link #dialer()} that uses a later priority as soon as the better one is unreachable, unless
     * {@code failover-after} is set. It is for a client that cannot write to the wrong server, such as one whose driver
     * checks the server's role.
     */
    Dialer failoverDialer();

    /** Says that the servers are SQL databases, which may ban a host that opens many connections without logging in. */
    void markAsDatabase();

    /** Returns a sentence that explains why {@link #dialer()} does not use a standby, or nothing if there is no standby. */
    Optional<String> unusedStandbys();

    /** Calls the listener on a worker thread after each change of the addresses or of their selection. Calls may overlap. */
    void addListener(Runnable listener);

    /** Removes a listener. A call that has begun still finishes. */
    void removeListener(Runnable listener);

    /** Has DNS asked again, after a failure that belongs to no single address. */
    void requestReResolution();

    /** Returns the resolver for the hosts that this service's servers announce to their clients. */
    AnnouncedHosts announcedHosts();
}
