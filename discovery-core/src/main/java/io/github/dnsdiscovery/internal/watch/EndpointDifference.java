package io.github.dnsdiscovery.internal.watch;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.text.Secrets;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

/** Describes in words how one list of endpoints differs from another, down to a changed path, priority or weight. */
final class EndpointDifference {

    private static final int MAX_LISTED = 20;

    private EndpointDifference() {}

    static String describe(List<DiscoveredEndpoint> before, List<DiscoveredEndpoint> after) {
        List<DiscoveredEndpoint> removed = without(before, after);
        Map<String, Deque<DiscoveredEndpoint>> removedByHost = new LinkedHashMap<>();
        removed.forEach(endpoint -> removedByHost
                .computeIfAbsent(endpoint.hostAndPort(), host -> new ArrayDeque<>())
                .add(endpoint));
        List<String> added = new ArrayList<>();
        List<String> changed = new ArrayList<>();
        for (DiscoveredEndpoint endpoint : without(after, before)) {
            Deque<DiscoveredEndpoint> sameHost = removedByHost.get(endpoint.hostAndPort());
            if (sameHost == null || sameHost.isEmpty()) {
                added.add(endpoint.hostAndPort());
            } else {
                changed.add(describeChange(sameHost.remove(), endpoint));
            }
        }
        List<String> parts = new ArrayList<>();
        addPart(parts, "added ", added);
        addPart(
                parts,
                "removed ",
                removedByHost.values().stream()
                        .flatMap(Deque::stream)
                        .map(DiscoveredEndpoint::hostAndPort)
                        .toList());
        addPart(parts, "changed ", changed);
        return parts.isEmpty() ? "reordered the endpoints" : String.join("; ", parts);
    }

    private static List<DiscoveredEndpoint> without(
            List<DiscoveredEndpoint> endpoints, List<DiscoveredEndpoint> others) {
        Set<DiscoveredEndpoint> excluded = new HashSet<>(others);
        return endpoints.stream()
                .filter(endpoint -> !excluded.contains(endpoint))
                .toList();
    }

    private static void addPart(List<String> parts, String verb, List<String> items) {
        if (!items.isEmpty()) {
            parts.add(verb + abridged(items));
        }
    }

    private static String describeChange(DiscoveredEndpoint before, DiscoveredEndpoint after) {
        List<String> changes = new ArrayList<>();
        if (!before.uri().equals(after.uri())) {
            changes.add("URI from " + Secrets.mask(before.uri().toString()) + " to "
                    + Secrets.mask(after.uri().toString()));
        }
        if (before.priority() != after.priority()) {
            changes.add("priority from " + before.priority() + " to " + after.priority());
        }
        if (before.weight() != after.weight()) {
            changes.add("weight from " + before.weight() + " to " + after.weight());
        }
        // The values of TXT attributes can be anything, even secrets, so only their keys are logged.
        List<String> keys = Stream.concat(before.attributes().keySet().stream(), after.attributes().keySet().stream())
                .distinct()
                .filter(key -> !Objects.equals(
                        before.attributes().get(key), after.attributes().get(key)))
                .toList();
        if (!keys.isEmpty()) {
            changes.add((keys.size() == 1 ? "attribute " : "attributes ") + abridged(keys));
        }
        return after.hostAndPort() + " (" + String.join(", ", changes) + ")";
    }

    /** Joins the items with commas, and counts those past the twentieth. */
    static String abridged(List<String> items) {
        if (items.size() <= MAX_LISTED) {
            return String.join(", ", items);
        }
        return String.join(", ", items.subList(0, MAX_LISTED)) + " and " + (items.size() - MAX_LISTED) + " more";
    }
}
