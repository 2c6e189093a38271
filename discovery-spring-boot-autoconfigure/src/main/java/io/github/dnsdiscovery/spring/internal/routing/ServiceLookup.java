package io.github.dnsdiscovery.spring.internal.routing;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import java.util.Optional;
import java.util.Set;

/**
 * The queries that only the integrations make of the {@link DiscoveredServices} bean. The starter's own bean implements
 * this interface. A mock that replaces the bean in a test does not, so callers check with {@code instanceof}.
 */
public interface ServiceLookup extends DiscoveredServices {

    /**
     * Finds the service that a host without dots stands for. Unlike {@link #get}, this ignores only case, so that
     * requests to a similarly named host are not captured. The exception is a service that is declared only by
     * environment variables, which cannot spell dashes: its host may have dashes anywhere.
     */
    Optional<DiscoveredService> forHost(String host);

    /**
     * Returns the {@code discovered.*} keys that a change added, removed or gave another value. The set is empty if the
     * service is not declared in this application context.
     */
    Set<String> changedProperties(EndpointChange change);
}
