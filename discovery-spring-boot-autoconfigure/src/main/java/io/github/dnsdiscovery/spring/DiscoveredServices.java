package io.github.dnsdiscovery.spring;

import io.github.dnsdiscovery.DiscoveredService;
import java.util.Map;

/**
 * The bean that gives access to all declared services. Applications should not implement it, because it may gain
 * methods.
 */
public interface DiscoveredServices {

    /**
     * Finds a service by its name. As in Boot's property keys, case, dashes and underscores are ignored.
     *
     * @throws io.github.dnsdiscovery.DiscoveryException if the service is not declared
     */
    DiscoveredService get(String name);

    /** {@return the services by name, sorted and immutable} */
    Map<String, DiscoveredService> all();
}
