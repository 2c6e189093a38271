package io.github.dnsdiscovery.internal.routing;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.selection.Selection;
import io.github.dnsdiscovery.internal.selection.Weights;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A service's addresses at one instant, and which of them new connections go to. It is immutable. */
final class RouteTable {

    static final RouteTable BEFORE_FIRST_LOOKUP = new RouteTable();

    /** From the best to the last resort. */
    private enum Standing {
        USABLE,
        EJECTED,
        WITHOUT_ADDRESS,
        EJECTED_WITHOUT_ADDRESS
    }

    final List<Candidate> all;
    final List<Candidate> selected;

    /** Whether nothing is selected only because an answer has yet to come. */
    final boolean awaited;

    /** Grows with each change of the selected addresses. */
    final long generation;

    private final Set<String> ejected;
    private final Set<String> selectedKeys;
    private final Map<String, List<Candidate>> byKey;
    private final IdentityHashMap<DiscoveredEndpoint, List<Candidate>> selectedByEndpoint = new IdentityHashMap<>();
    private final Selection draw;

    private RouteTable() {
        all = List.of();
        selected = List.of();
        awaited = true;
        generation = 0;
        ejected = Set.of();
        selectedKeys = Set.of();
        byKey = Map.of();
        draw = Selection.NONE;
    }

    /** {@code all} is in order of priority. */
    RouteTable(List<Candidate> all, Set<String> ejected, RouteTable previous) {
        this.all = all;
        this.ejected = ejected;
        this.byKey = all.stream().collect(Collectors.groupingBy(Candidate::key));
        Comparator<Candidate> order = byStandingAndPriority();
        List<Candidate> best = all.stream()
                .min(order)
                .map(first -> all.stream()
                        .filter(other -> order.compare(first, other) == 0)
                        .toList())
                .orElse(List.of());
        List<Candidate> ready =
                best.stream().filter(candidate -> !candidate.awaited()).toList();
        // Until a new target has its address, what was selected stays so; the next priority must not get its turn.
        this.selected = !ready.isEmpty()
                ? preferredFamilies(ready)
                : all.stream()
                        .filter(candidate -> previous.isSelected(candidate.key())
                                && !candidate.awaited()
                                && standing(candidate) == Standing.USABLE)
                        .toList();
        this.awaited = selected.isEmpty() && !best.isEmpty();
        this.selectedKeys = selected.stream().map(Candidate::key).collect(Collectors.toSet());
        this.generation = previous.generation + (selectedKeys.equals(previous.selectedKeys) ? 0 : 1);
        selected.forEach(candidate -> selectedByEndpoint
                .computeIfAbsent(candidate.endpoint(), absent -> new ArrayList<>(1))
                .add(candidate));
        this.draw = Selection.of(
                selected.stream().map(Candidate::endpoint).distinct().toList(), Set.of());
    }

    private static List<Candidate> preferredFamilies(List<Candidate> candidates) {
        Set<String> withPreferred = candidates.stream()
                .filter(Candidate::isOfPreferredFamily)
                .map(Candidate::target)
                .collect(Collectors.toSet());
        return candidates.stream()
                .filter(candidate -> candidate.isOfPreferredFamily() || !withPreferred.contains(candidate.target()))
                .toList();
    }

    private Standing standing(Candidate candidate) {
        boolean out = ejected.contains(candidate.key());
        if (candidate.address().isUnresolved() && !candidate.awaited()) {
            return out ? Standing.EJECTED_WITHOUT_ADDRESS : Standing.WITHOUT_ADDRESS;
        }
        return out ? Standing.EJECTED : Standing.USABLE;
    }

    private Comparator<Candidate> byStandingAndPriority() {
        return Comparator.comparing(this::standing)
                .thenComparingInt(candidate -> candidate.endpoint().priority());
    }

    boolean isSelected(String key) {
        return selectedKeys.contains(key);
    }

    boolean isEjected(String key) {
        return ejected.contains(key);
    }

    boolean isListed(String key) {
        return byKey.containsKey(key);
    }

    Set<String> keys() {
        return byKey.keySet();
    }

    List<Candidate> at(String key) {
        return byKey.getOrDefault(key, List.of());
    }

    boolean hasUsable() {
        return !selected.isEmpty() && standing(selected.get(0)) == Standing.USABLE;
    }

    /** An endpoint's weight is shared among its addresses. */
    @Nullable
    Candidate pick(RandomGenerator random) {
        List<Candidate> addresses = selectedByEndpoint.get(draw.pick(random.nextLong()));
        return addresses == null ? null : addresses.get(addresses.size() == 1 ? 0 : random.nextInt(addresses.size()));
    }

    /** The best of those that a call may still try, by a new draw. */
    @Nullable
    Candidate pickAmong(Predicate<Candidate> untried, RandomGenerator random) {
        Comparator<Candidate> order = byStandingAndPriority()
                .thenComparing(Candidate::awaited)
                .thenComparing(candidate -> !candidate.isOfPreferredFamily());
        List<Candidate> left = all.stream().filter(untried).toList();
        Candidate first = left.stream().min(order).orElse(null);
        if (first == null) {
            return null;
        }
        Map<DiscoveredEndpoint, List<Candidate>> equals = left.stream()
                .filter(other -> order.compare(first, other) == 0)
                .collect(Collectors.groupingBy(Candidate::endpoint, LinkedHashMap::new, Collectors.toList()));
        List<Candidate> addresses =
                requireNonNull(equals.get(Weights.order(equals.keySet(), random).get(0)));
        return addresses.get(random.nextInt(addresses.size()));
    }
}
