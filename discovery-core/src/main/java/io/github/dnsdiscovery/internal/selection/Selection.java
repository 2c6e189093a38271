package io.github.dnsdiscovery.internal.selection;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.spi.WeightedChoice;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** The endpoints to draw from, with the draw worked out ahead. It is immutable. */
public final class Selection {
    public static final Selection NONE = new Selection(List.of(), Set.of(), null);

    private final List<DiscoveredEndpoint> candidates;
    private final Set<String> ejected;
    private final @Nullable WeightedChoice<DiscoveredEndpoint> choice;

    private Selection(
            List<DiscoveredEndpoint> candidates,
            Set<String> ejected,
            @Nullable WeightedChoice<DiscoveredEndpoint> choice) {
        this.candidates = candidates;
        this.ejected = ejected;
        this.choice = choice;
    }

    /** {@code ejected} holds {@code host:port}, and is ignored if it would leave nothing. */
    public static Selection of(List<DiscoveredEndpoint> inOrder, Set<String> ejected) {
        if (inOrder.isEmpty()) {
            return NONE;
        }
        List<DiscoveredEndpoint> healthy = ejected.isEmpty()
                ? inOrder
                : inOrder.stream()
                        .filter(endpoint -> !ejected.contains(endpoint.hostAndPort()))
                        .toList();
        List<DiscoveredEndpoint> usable = healthy.isEmpty() ? inOrder : healthy;
        int best = 1;
        while (best < usable.size()
                && usable.get(best).priority() == usable.get(0).priority()) {
            best++;
        }
        List<DiscoveredEndpoint> candidates = best == usable.size() ? usable : List.copyOf(usable.subList(0, best));
        return new Selection(
                candidates,
                healthy.isEmpty() ? Set.of() : Set.copyOf(ejected),
                new WeightedChoice<>(candidates, endpoint -> WeightedChoice.effectiveWeight(endpoint.weight())));
    }

    public List<DiscoveredEndpoint> candidates() {
        return candidates;
    }

    public @Nullable DiscoveredEndpoint pick(long randomBits) {
        return choice == null ? null : choice.pick(randomBits);
    }

    public List<DiscoveredEndpoint> failoverOrder(List<DiscoveredEndpoint> all, RandomGenerator random) {
        List<DiscoveredEndpoint> drawn = Weights.order(all, random);
        return ejected.isEmpty()
                ? drawn
                : drawn.stream()
                        .sorted(Comparator.comparing(endpoint -> ejected.contains(endpoint.hostAndPort())))
                        .toList();
    }
}
