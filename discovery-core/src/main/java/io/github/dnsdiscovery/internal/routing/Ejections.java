package io.github.dnsdiscovery.internal.routing;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.selection.Selection;
import io.github.dnsdiscovery.internal.text.Printable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Which of one service's addresses take no connection or fail their calls, and so its table. Any thread may report one, and sees the effect at once. */
final class Ejections {

    private static final Logger LOG = LoggerFactory.getLogger(Ejections.class);

    private final String service;
    private final RouterOwner owner;
    private final Runnable onChange;
    private final Map<String, String> reasons = new HashMap<>();
    private final Map<String, String> outliers = new HashMap<>();
    private List<DiscoveredEndpoint> endpoints = List.of();
    private Map<String, String> byEndpoint = Map.of();
    private volatile RouteTable table = RouteTable.BEFORE_FIRST_LOOKUP;

    /** The owner and the callback are called under this object's lock, so they hear the changes in order. */
    Ejections(String service, RouterOwner owner, Runnable onChange) {
        this.service = Printable.of(service);
        this.owner = owner;
        this.onChange = onChange;
    }

    RouteTable table() {
        return table;
    }

    synchronized void setCandidates(List<DiscoveredEndpoint> inOrder, List<Candidate> candidates) {
        if (candidates.equals(table.all) && !(table.awaited && candidates.isEmpty())) {
            return;
        }
        endpoints = inOrder;
        Map<String, String> kept = new HashMap<>();
        for (Candidate candidate : candidates) {
            // An endpoint that was ejected before it had an address stays out until that takes a connection.
            String reason = reasons.getOrDefault(
                    candidate.key(), table.isListed(candidate.key()) ? null : reasonWithoutAddress(candidate));
            if (reason != null) {
                kept.put(candidate.key(), reason);
            }
        }
        reasons.clear();
        reasons.putAll(kept);
        outliers.keySet().retainAll(candidates.stream().map(Candidate::key).collect(Collectors.toSet()));
        publish(candidates);
    }

    private @Nullable String reasonWithoutAddress(Candidate candidate) {
        return candidate.address().isUnresolved()
                ? null
                : reasons.get(candidate.endpoint().hostAndPort());
    }

    /** Takes the reasons by address. */
    void eject(Map<String, String> failures) {
        List<String> lines = new ArrayList<>(1);
        synchronized (this) {
            failures.forEach((key, reason) -> {
                if (table.isListed(key) && reasons.putIfAbsent(key, Printable.of(reason)) == null) {
                    lines.add(table.at(key).get(0).label() + ": " + Printable.of(reason));
                }
            });
            if (!lines.isEmpty()) {
                publish(table.all);
            }
        }
        lines.forEach(this::report);
    }

    private void report(String ejection) {
        LOG.warn("Service {} ejects {}", service, ejection);
        owner.note("ejected " + ejection);
    }

    /** Refuses when half are out for this reason: so many that fail point at the calls, or at what the servers share. */
    boolean ejectOutlier(String key, String reason) {
        String label;
        synchronized (this) {
            if (!table.isListed(key) || 2 * (outliers.size() + 1) > table.keys().size()) {
                return false;
            }
            outliers.put(key, reason);
            label = table.at(key).get(0).label();
            publish(table.all);
        }
        report(label + ": " + reason);
        return true;
    }

    synchronized boolean takesNoConnection(String key) {
        return reasons.containsKey(key);
    }

    void restoreOutlier(String key) {
        restore(key, outliers);
    }

    void restore(String key) {
        restore(key, reasons);
    }

    private void restore(String key, Map<String, String> from) {
        String label;
        synchronized (this) {
            if (from.remove(key) == null) {
                return;
            }
            label = table.at(key).get(0).label();
            publish(table.all);
            if (table.isEjected(key)) {
                return;
            }
        }
        LOG.info("Service {} uses {} again", service, label);
        owner.note("restored " + label);
    }

    /** The reasons by the {@code host:port} of each endpoint whose addresses are all ejected. */
    synchronized Map<String, String> byEndpoint() {
        return new TreeMap<>(byEndpoint);
    }

    private void publish(List<Candidate> candidates) {
        Map<String, String> ejected = new HashMap<>(outliers);
        ejected.putAll(reasons);
        Map<String, String> out = new HashMap<>();
        if (!ejected.isEmpty()) {
            candidates.stream()
                    .collect(Collectors.groupingBy(
                            candidate -> candidate.endpoint().hostAndPort()))
                    .forEach((endpoint, addresses) -> {
                        if (addresses.stream().allMatch(candidate -> ejected.containsKey(candidate.key()))) {
                            out.put(endpoint, ejected.get(addresses.get(0).key()));
                        }
                    });
        }
        RouteTable next = new RouteTable(candidates, Set.copyOf(ejected.keySet()), table);
        owner.select(Selection.of(endpoints, out.keySet()));
        byEndpoint = out;
        table = next;
        onChange.run();
    }
}
