package io.github.dnsdiscovery.internal.refresh;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Implements {@code remove-after}: it keeps an endpoint for a while after DNS stops listing it, for servers that answer
 * with a random subset.
 */
final class RemovalDelay {

    private final long periodNanos;
    private Map<DiscoveredEndpoint, Long> removalTimes = Map.of();

    RemovalDelay(long periodNanos) {
        this.periodNanos = periodNanos;
    }

    /** Returns the answer's endpoints, plus the earlier ones whose removal is not due yet. */
    List<DiscoveredEndpoint> apply(List<DiscoveredEndpoint> answered, List<DiscoveredEndpoint> earlier, long nowNanos) {
        if (periodNanos == 0 || answered.isEmpty()) {
            removalTimes = Map.of();
            return answered;
        }
        // Endpoints are compared by host and port, so one whose weight has changed is replaced and not kept twice.
        Set<String> present =
                answered.stream().map(DiscoveredEndpoint::hostAndPort).collect(Collectors.toSet());
        Map<DiscoveredEndpoint, Long> stillPending = new LinkedHashMap<>();
        for (DiscoveredEndpoint endpoint : earlier) {
            long dueNanos = removalTimes.getOrDefault(endpoint, nowNanos + periodNanos);
            if (!present.contains(endpoint.hostAndPort()) && dueNanos > nowNanos) {
                stillPending.put(endpoint, dueNanos);
            }
        }
        removalTimes = stillPending;
        return Stream.concat(answered.stream(), removalTimes.keySet().stream()).toList();
    }

    /** Returns the nanoseconds until the next removal is due. */
    long untilFirstRemoval(long nowNanos) {
        return removalTimes.isEmpty() ? Long.MAX_VALUE : Collections.min(removalTimes.values()) - nowNanos;
    }
}
