package io.github.dnsdiscovery.internal.refresh;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Keeps an endpoint for a while after it goes missing, for servers that answer with a random subset. */
final class RemovalDelay {

    private final long period;
    private Map<DiscoveredEndpoint, Long> leaving = Map.of();

    RemovalDelay(long period) {
        this.period = period;
    }

    /** The answer's endpoints, and those of the earlier ones whose time is not up. */
    List<DiscoveredEndpoint> apply(List<DiscoveredEndpoint> answered, List<DiscoveredEndpoint> earlier, long now) {
        if (period == 0 || answered.isEmpty()) {
            leaving = Map.of();
            return answered;
        }
        // By address: an endpoint whose weight changed is replaced, and not kept beside its successor.
        Set<String> present =
                answered.stream().map(DiscoveredEndpoint::hostAndPort).collect(Collectors.toSet());
        Map<DiscoveredEndpoint, Long> stillLeaving = new LinkedHashMap<>();
        for (DiscoveredEndpoint endpoint : earlier) {
            long due = leaving.getOrDefault(endpoint, now + period);
            if (!present.contains(endpoint.hostAndPort()) && due > now) {
                stillLeaving.put(endpoint, due);
            }
        }
        leaving = stillLeaving;
        return Stream.concat(answered.stream(), leaving.keySet().stream()).toList();
    }

    /** The time until the first of them is due to go. */
    long untilFirstRemoval(long now) {
        return leaving.isEmpty() ? Long.MAX_VALUE : Collections.min(leaving.values()) - now;
    }
}
