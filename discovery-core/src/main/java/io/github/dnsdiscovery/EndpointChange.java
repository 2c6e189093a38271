package io.github.dnsdiscovery;

import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * A real change of a service's endpoints. One whose weight, priority or attributes changed is both removed and added.
 *
 * @param service the service's name
 * @param previous the endpoints before
 * @param current the endpoints after
 */
public record EndpointChange(String service, List<DiscoveredEndpoint> previous, List<DiscoveredEndpoint> current) {

    /** Copies the lists. */
    public EndpointChange {
        previous = List.copyOf(previous);
        current = List.copyOf(current);
    }

    /** {@return the endpoints that are new} */
    public List<DiscoveredEndpoint> added() {
        return without(current, previous);
    }

    /** {@return the endpoints that are gone} */
    public List<DiscoveredEndpoint> removed() {
        return without(previous, current);
    }

    private static List<DiscoveredEndpoint> without(List<DiscoveredEndpoint> all, List<DiscoveredEndpoint> others) {
        Set<DiscoveredEndpoint> excluded = new HashSet<>(others);
        return all.stream().filter(endpoint -> !excluded.contains(endpoint)).toList();
    }
}
