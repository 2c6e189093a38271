package io.github.dnsdiscovery.internal.selection;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.spi.WeightedChoice;
import io.github.dnsdiscovery.internal.text.Attributes;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;

/** Orders endpoints as RFC 2782 does: by priority, and then by a weighted draw in which equal weights are equally likely. */
public final class Weights {

    private Weights() {}

    private record Ticket(DiscoveredEndpoint endpoint, double arrival) implements Comparable<Ticket> {
        @Override
        public int compareTo(Ticket other) {
            int byPriority = Integer.compare(endpoint.priority(), other.endpoint.priority());
            return byPriority != 0 ? byPriority : Double.compare(arrival, other.arrival);
        }
    }

    /** Sorting by an exponentially distributed time for each endpoint gives the same order as repeated weighted draws would. */
    public static List<DiscoveredEndpoint> order(Collection<DiscoveredEndpoint> endpoints, RandomGenerator random) {
        List<Ticket> tickets = new ArrayList<>(endpoints.size());
        for (DiscoveredEndpoint endpoint : endpoints) {
            tickets.add(new Ticket(
                    endpoint, -Math.log(1 - random.nextDouble()) / WeightedChoice.effectiveWeight(endpoint.weight())));
        }
        Collections.sort(tickets);
        List<DiscoveredEndpoint> ordered = new ArrayList<>(tickets.size());
        for (Ticket ticket : tickets) {
            ordered.add(ticket.endpoint());
        }
        return List.copyOf(ordered);
    }

    /** Keeps one endpoint for each URI. Among records that repeat a target, the best priority and then the highest weight wins. */
    public static Collection<DiscoveredEndpoint> distinct(Collection<DiscoveredEndpoint> endpoints) {
        Map<String, DiscoveredEndpoint> best = new LinkedHashMap<>();
        for (DiscoveredEndpoint endpoint : endpoints) {
            // Two DNS-SD instances may share a URI and differ in their attributes, so the attributes are part of the
            // key.
            // Two names for one address are the same endpoint, so a lone host name is not.
            String hostname = endpoint.attributes().get(Attributes.HOSTNAME);
            String key = endpoint.uri() + " "
                    + (hostname != null && endpoint.attributes().size() == 1 ? Map.of() : endpoint.attributes());
            DiscoveredEndpoint earlier = best.get(key);
            if (earlier == null || isBetter(endpoint, earlier)) {
                best.put(key, endpoint);
            }
        }
        return best.values();
    }

    /** The attributes break a tie, so that the order of the records makes no difference. */
    private static boolean isBetter(DiscoveredEndpoint one, DiscoveredEndpoint other) {
        if (one.priority() != other.priority()) {
            return one.priority() < other.priority();
        }
        return one.weight() != other.weight()
                ? one.weight() > other.weight()
                : one.attributes().toString().compareTo(other.attributes().toString()) < 0;
    }
}
