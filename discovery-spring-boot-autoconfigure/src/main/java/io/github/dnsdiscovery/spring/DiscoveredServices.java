package io.github.dnsdiscovery.spring;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.EndpointChange;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The registry of all declared services; a bean. It is for calling, not implementing: it may gain methods. */
public interface DiscoveredServices {

    /**
     * Finds a service by its name. As in Boot's own keys, case, dashes and underscores make no difference.
     *
     * @throws io.github.dnsdiscovery.DiscoveryException if it is not declared
     */
    DiscoveredService get(String name);

    /**
     * Finds the service that a host without dots stands for. Unlike {@link #get}, it ignores only case, so that no
     * other host is captured; but a name that comes from environment variables alone may have dashes anywhere.
     */
    Optional<DiscoveredService> forHost(String host);

    /** {@return the services by name, sorted and immutable} */
    Map<String, DiscoveredService> all();

    /**
     * Works out what a change did to the properties.
     *
     * @return the {@code discovered.*} keys that it added, removed or gave another value; none if its service is not
     *     declared here
     */
    Set<String> changedProperties(EndpointChange change);
}
