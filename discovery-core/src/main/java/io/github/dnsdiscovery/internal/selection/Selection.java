package io.github.dnsdiscovery.internal.selection;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.spi.WeightedChoice;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The view of a {@link RouteTable} for one {@link FailoverPolicy}: which addresses new connections go to, and in which order
 * a call fails over. It is immutable.
 *
 * <p>An address is <em>listed</em> if DNS lists it for this kind of client, <em>allowed</em> if its priority may be used
 * now, and <em>selected</em> if it is also of the best {@link Tier} and, within that, of the best priority.
 */
public final class Selection {

    /** The selection until a lookup has ended and a client has asked for addresses. */
    public static final Selection PENDING = new Selection(List.of(), Map.of(), 0, null);

    /** The order of preference, which counts before the SRV priority. Even the last tier is used if there is no other. */
    private enum Tier {
        HEALTHY,
        OUTLIER,
        UNREACHABLE,
        NO_ADDRESS,
        EJECTED_WITH_NO_ADDRESS
    }

    private final List<EndpointAddress> listed;
    private final Map<String, EndpointAddress> listedByKey = new HashMap<>();
    private final Map<String, Ejection> ejections;
    private final int priorityLimit;
    private final List<EndpointAddress> selected;
    private final Set<String> selectedKeys;
    private final @Nullable WeightedChoice<EndpointAddress> choice;
    private final boolean pending;

    /** The keys of up to two reachable addresses, which is enough to tell whether any address has an alternative. */
    private final List<String> someReachable;

    /**
     * Works out the selection.
     *
     * @param listed in order of priority
     * @param priorityLimit the highest priority value that may be used
     * @param previous the selection that this one replaces
     */
    public Selection(
            List<EndpointAddress> listed,
            Map<String, Ejection> ejections,
            int priorityLimit,
            @Nullable Selection previous) {
        this.listed = listed;
        this.ejections = ejections;
        this.priorityLimit = priorityLimit;
        listed.forEach(address -> listedByKey.putIfAbsent(address.key(), address));
        this.someReachable = listed.stream()
                .filter(this::isReachable)
                .map(EndpointAddress::key)
                .distinct()
                .limit(2)
                .toList();
        List<EndpointAddress> best = bestAllowed();
        List<EndpointAddress> resolved =
                best.stream().filter(address -> !address.pending()).toList();
        if (resolved.isEmpty() && previous != null) {
            // While the best targets wait for their addresses, the previous ones serve, so that no standby gets a turn.
            this.selected = listed.stream()
                    .filter(address ->
                            previous.isSelected(address.key()) && !address.pending() && tierOf(address) == Tier.HEALTHY)
                    .toList();
        } else {
            this.selected = withoutSecondFamily(resolved);
        }
        this.pending = previous == null || (selected.isEmpty() && !best.isEmpty());
        this.selectedKeys = selected.stream().map(EndpointAddress::key).collect(Collectors.toSet());
        this.choice = selected.isEmpty() ? null : choiceAmong(selected);
    }

    private List<EndpointAddress> bestAllowed() {
        Comparator<EndpointAddress> order = byTierAndPriority();
        return listed.stream()
                .filter(this::isAllowed)
                .min(order)
                .map(best -> listed.stream()
                        .filter(other -> order.compare(best, other) == 0)
                        .toList())
                .orElse(List.of());
    }

    /** A target that has addresses of the preferred IP family keeps those of the other family for failover. */
    private static List<EndpointAddress> withoutSecondFamily(List<EndpointAddress> addresses) {
        Set<String> withPreferred = addresses.stream()
                .filter(EndpointAddress::isOfPreferredFamily)
                .map(EndpointAddress::target)
                .collect(Collectors.toSet());
        return addresses.stream()
                .filter(address -> address.isOfPreferredFamily() || !withPreferred.contains(address.target()))
                .toList();
    }

    /** An endpoint's weight is shared equally among its addresses. */
    private static WeightedChoice<EndpointAddress> choiceAmong(List<EndpointAddress> addresses) {
        IdentityHashMap<DiscoveredEndpoint, Integer> counts = new IdentityHashMap<>();
        addresses.forEach(address -> counts.merge(address.endpoint(), 1, Integer::sum));
        return new WeightedChoice<>(
                addresses,
                address -> WeightedChoice.effectiveWeight(address.endpoint().weight())
                        / requireNonNull(counts.get(address.endpoint())));
    }

    private Tier tierOf(EndpointAddress address) {
        Health health = healthOf(address.key());
        if (address.isMissing()) {
            return health == Health.HEALTHY ? Tier.NO_ADDRESS : Tier.EJECTED_WITH_NO_ADDRESS;
        }
        return switch (health) {
            case HEALTHY -> Tier.HEALTHY;
            case OUTLIER -> Tier.OUTLIER;
            case DEGRADED, REFUSING, SUSPECT, DEAD -> Tier.UNREACHABLE;
        };
    }

    private Comparator<EndpointAddress> byTierAndPriority() {
        return Comparator.comparing(this::tierOf).thenComparingInt(EndpointAddress::priority);
    }

    /** Draws one of the selected addresses by weight, or returns null if none is selected. */
    public @Nullable EndpointAddress pick(RandomGenerator random) {
        return choice == null ? null : choice.pick(random.nextLong());
    }

    /** Returns the allowed addresses in the order that a call tries them. Each invocation makes a new weighted draw. */
    public List<EndpointAddress> failoverOrder(RandomGenerator random) {
        IdentityHashMap<DiscoveredEndpoint, List<EndpointAddress>> byEndpoint = new IdentityHashMap<>();
        List<DiscoveredEndpoint> endpoints = new ArrayList<>();
        for (EndpointAddress address : listed) {
            List<EndpointAddress> shuffled = byEndpoint.computeIfAbsent(address.endpoint(), endpoint -> {
                endpoints.add(endpoint);
                return new ArrayList<>(1);
            });
            shuffled.add(random.nextInt(shuffled.size() + 1), address);
        }
        return Weights.order(endpoints, random).stream()
                .flatMap(endpoint -> requireNonNull(byEndpoint.get(endpoint)).stream())
                .filter(this::isAllowed)
                .sorted(byTierAndPriority()
                        .thenComparing(EndpointAddress::pending)
                        .thenComparing(address -> !address.isOfPreferredFamily()))
                .toList();
    }

    public List<EndpointAddress> listed() {
        return listed;
    }

    public List<EndpointAddress> selected() {
        return selected;
    }

    public Set<String> selectedKeys() {
        return selectedKeys;
    }

    /** Returns whether nothing is selected only because a DNS answer has yet to arrive. */
    public boolean isPending() {
        return pending;
    }

    /** Returns the number of distinct addresses that are listed. */
    public int size() {
        return listedByKey.size();
    }

    public @Nullable EndpointAddress find(String key) {
        return listedByKey.get(key);
    }

    public boolean isListed(String key) {
        return listedByKey.containsKey(key);
    }

    public boolean isAllowed(EndpointAddress address) {
        return address.priority() <= priorityLimit;
    }

    public boolean isAllowed(String key) {
        EndpointAddress address = listedByKey.get(key);
        return address != null && isAllowed(address);
    }

    public boolean isSelected(String key) {
        return selectedKeys.contains(key);
    }

    public Health healthOf(String key) {
        Ejection ejection = ejections.get(key);
        return ejection == null ? Health.HEALTHY : ejection.health();
    }

    /** Returns false if the address is missing, or if the last connect to it failed. */
    public boolean isReachable(EndpointAddress address) {
        return !address.isMissing() && !healthOf(address.key()).isUnreachable();
    }

    /** Returns whether new connections go to a reachable address. */
    public boolean hasReachable() {
        return !selected.isEmpty() && isReachable(selected.get(0));
    }

    /** Returns whether DNS has removed this address or lists a reachable one beside it. If not, probing it could change nothing. */
    public boolean hasAlternativeTo(String key) {
        return !isListed(key) || someReachable.stream().anyMatch(other -> !other.equals(key));
    }

    /**
     * Returns whether new connections have somewhere to go in place of an address that DNS has removed. A target without an
     * address, which only a proxy can reach, replaces only another such target.
     */
    public boolean hasReplacementFor(EndpointAddress removed) {
        return !selected.isEmpty()
                && (!selected.get(0).address().isUnresolved()
                        || removed.address().isUnresolved());
    }

    /**
     * Returns whether a listed address has lost the selection to better ones that answer. That is so after DNS demotes it,
     * and after a better priority recovers. It is not so for an address that is merely ejected.
     */
    public boolean isSuperseded(String key) {
        EndpointAddress address = listedByKey.get(key);
        if (address == null || selected.isEmpty() || isSelected(key)) {
            return false;
        }
        EndpointAddress best = selected.get(0);
        boolean bestAnswers = healthOf(best.key()) == Health.HEALTHY || healthOf(best.key()) == Health.DEGRADED;
        return bestAnswers && (best.priority() < address.priority() || healthOf(key) == Health.HEALTHY);
    }
}
