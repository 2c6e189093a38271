package io.github.dnsdiscovery.spring;

import io.github.dnsdiscovery.DiscoveredService;
import java.util.Map;

/** The registry of all declared services; a bean. It is for calling, not implementing: it may gain methods. */
public interface DiscoveredServices {

    /**
     * Finds a service by its name. As in Boot's own keys, case, dashes and underscores make no difference.
     *
     * @throws io.github.dnsdiscovery.DiscoveryException if it is not declared
     */
    DiscoveredService get(String name);

    /** {@return the services by name, sorted and immutable} */
    Map<String, DiscoveredService> all();
}
