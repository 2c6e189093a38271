package io.github.dnsdiscovery.internal.selection;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.spi.WeightedChoice;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * A service's endpoints, their addresses and their health at one instant. It is immutable, and replaced whenever one of
 * them changes, so callers read it without a lock. Clients see it through a {@link Selection}, and
 * {@code DiscoveredService} shows it by endpoint.
 */
public final class RouteTable {

    public static final RouteTable EMPTY = withoutAddresses(List.of());

    private final List<DiscoveredEndpoint> endpoints;
    private final Selection perCall;
    private final Selection perConnection;
    private final Selection primaryOnly;
    private final List<EndpointAddress> halfOpen;
    private final Map<String, String> ejectedEndpoints;

    /** The {@code host:port} of the ejected endpoints, without those that are selected for want of a better one. */
    private final Set<String> avoidedEndpoints;

    private final List<DiscoveredEndpoint> selectable;
    private final @Nullable WeightedChoice<DiscoveredEndpoint> choice;

    /**
     * Works out the view by endpoint from the selections.
     *
     * @param endpoints in order of priority
     * @param ejections by the key of each listed address that is ejected
     * @param expiredOutliers the outliers whose ejection time has passed
     */
    public RouteTable(
            List<DiscoveredEndpoint> endpoints,
            Map<String, Ejection> ejections,
            List<EndpointAddress> expiredOutliers,
            Selection perCall,
            Selection perConnection,
            Selection primaryOnly) {
        this.endpoints = endpoints;
        this.perCall = perCall;
        this.perConnection = perConnection;
        this.primaryOnly = primaryOnly;
        List<EndpointAddress> selected = perCall.selected();
        this.halfOpen = expiredOutliers.stream()
                .filter(outlier -> !selected.isEmpty()
                        && outlier.priority() <= selected.get(0).priority())
                .toList();
        this.ejectedEndpoints = ejectedEndpoints(perCall.listed(), ejections);
        this.avoidedEndpoints = avoidedEndpoints(ejectedEndpoints.keySet(), selected);
        this.selectable = bestPriority(endpoints, avoidedEndpoints);
        this.choice = selectable.isEmpty()
                ? null
                : new WeightedChoice<>(selectable, endpoint -> WeightedChoice.effectiveWeight(endpoint.weight()));
    }

    /** Returns the table of a service that no client connects through, so that its addresses are not looked up. */
    public static RouteTable withoutAddresses(List<DiscoveredEndpoint> endpoints) {
        return new RouteTable(endpoints, Map.of(), List.of(), Selection.PENDING, Selection.PENDING, Selection.PENDING);
    }

    private static Map<String, String> ejectedEndpoints(
            List<EndpointAddress> addresses, Map<String, Ejection> ejections) {
        if (ejections.isEmpty()) {
            return Map.of();
        }
        Map<String, String> reasons = new TreeMap<>();
        Set<String> withHealthyAddress = new HashSet<>();
        for (EndpointAddress address : addresses) {
            Ejection ejection = ejections.get(address.key());
            if (ejection == null) {
                withHealthyAddress.add(address.endpoint().hostAndPort());
            } else {
                reasons.putIfAbsent(address.endpoint().hostAndPort(), ejection.reason());
            }
        }
        reasons.keySet().removeAll(withHealthyAddress);
        return Collections.unmodifiableMap(reasons);
    }

    private static Set<String> avoidedEndpoints(Set<String> ejected, List<EndpointAddress> selected) {
        if (ejected.isEmpty()) {
            return Set.of();
        }
        Set<String> avoided = new HashSet<>(ejected);
        selected.forEach(address -> avoided.remove(address.endpoint().hostAndPort()));
        return avoided;
    }

    private static List<DiscoveredEndpoint> bestPriority(List<DiscoveredEndpoint> endpoints, Set<String> avoided) {
        List<DiscoveredEndpoint> best = new ArrayList<>();
        for (DiscoveredEndpoint endpoint : endpoints) {
            if (!best.isEmpty() && endpoint.priority() != best.get(0).priority()) {
                break;
            }
            if (avoided.isEmpty() || !avoided.contains(endpoint.hostAndPort())) {
                best.add(endpoint);
            }
        }
        if (best.isEmpty() && !avoided.isEmpty()) {
            return bestPriority(endpoints, Set.of());
        }
        return best.size() == endpoints.size() ? endpoints : List.copyOf(best);
    }

    public Selection selection(FailoverPolicy policy) {
        return switch (policy) {
            case PER_CALL -> perCall;
            case PER_CONNECTION -> perConnection;
            case PRIMARY_ONLY -> primaryOnly;
        };
    }

    /** Returns the selection of {@link FailoverPolicy#PER_CALL}, which lists every address. */
    public Selection perCall() {
        return perCall;
    }

    /** Returns the outliers that are due for one trial call, and that would be selected if they were healthy. */
    public List<EndpointAddress> halfOpen() {
        return halfOpen;
    }

    public List<DiscoveredEndpoint> endpoints() {
        return endpoints;
    }

    /** Returns the reason for each endpoint whose addresses are all ejected, by its {@code host:port}. */
    public Map<String, String> ejectedEndpoints() {
        return ejectedEndpoints;
    }

    /** Returns how many endpoints such a client could use: those that are not ejected, have an address, and are no excluded standby. */
    public int availableEndpoints(FailoverPolicy policy) {
        Selection selection = selection(policy);
        if (selection.equals(Selection.PENDING)) {
            return endpoints.size();
        }
        return (int) selection.listed().stream()
                .filter(address -> !address.isMissing() && selection.healthOf(address.key()) == Health.HEALTHY)
                .map(EndpointAddress::endpoint)
                .distinct()
                .count();
    }

    /** See {@code DiscoveredService.selectable()}. */
    public List<DiscoveredEndpoint> selectable() {
        return selectable;
    }

    /** Draws one of the selectable endpoints by weight, or returns null if there is none. */
    public @Nullable DiscoveredEndpoint select(RandomGenerator random) {
        return choice == null ? null : choice.pick(random.nextLong());
    }

    /** See {@code DiscoveredService.failoverOrder()}. */
    public List<DiscoveredEndpoint> failoverOrder(RandomGenerator random) {
        List<DiscoveredEndpoint> drawn = Weights.order(endpoints, random);
        if (avoidedEndpoints.isEmpty()) {
            return drawn;
        }
        return drawn.stream()
                .sorted(Comparator.comparing(endpoint -> avoidedEndpoints.contains(endpoint.hostAndPort())))
                .toList();
    }
}
