package io.github.dnsdiscovery.internal.selection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.scheme.SrvRecords;
import io.github.dnsdiscovery.internal.spi.WeightedChoice;
import io.github.dnsdiscovery.internal.text.HostPort;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WeightsTest {

    private static final int DRAWS = 20_000;

    private static List<DiscoveredEndpoint> endpoints(List<Integer> weights) {
        List<DiscoveredEndpoint> endpoints = new ArrayList<>();
        for (int weight : weights) {
            endpoints.add(SrvRecords.endpoint("tcp", new HostPort("a", endpoints.size() + 1), 1, weight, Map.of()));
        }
        endpoints.add(SrvRecords.endpoint("tcp", new HostPort("standby", 9999), 2, 65535, Map.of()));
        return endpoints;
    }

    private static void assertShares(List<Integer> weights, Supplier<DiscoveredEndpoint> draw) {
        Map<Integer, Long> counts = Stream.generate(draw)
                .limit(DRAWS)
                .collect(Collectors.groupingBy(DiscoveredEndpoint::port, Collectors.counting()));
        assertThat(counts).doesNotContainKey(9999);
        double total = weights.stream().mapToInt(Integer::intValue).sum();
        for (int i = 0; i < weights.size(); i++) {
            double share = total == 0 ? 1.0 / weights.size() : weights.get(i) / total;
            assertThat(counts.getOrDefault(i + 1, 0L) / (double) DRAWS).isCloseTo(share, within(0.02));
        }
    }

    @Property(seed = "2782", tries = 40)
    void selectAndTheFirstPlaceFollowTheWeights(
            @ForAll @Size(min = 1, max = 8) List<@IntRange(min = 1, max = 65535) Integer> weights) {
        Random random = new Random(1);
        List<DiscoveredEndpoint> endpoints = endpoints(weights);
        WeightedChoice<DiscoveredEndpoint> choice = choiceOf(endpoints);
        assertShares(weights, () -> choice.pick(random.nextLong()));
        assertShares(weights, () -> Weights.order(endpoints, random).get(0));
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1})
    void equalWeightsAreEquallyLikely(int weight) {
        Random random = new Random(1);
        List<Integer> weights = List.of(weight, weight);
        WeightedChoice<DiscoveredEndpoint> choice = choiceOf(endpoints(weights));
        assertShares(weights, () -> choice.pick(random.nextLong()));
        assertShares(weights, () -> Weights.order(endpoints(weights), random).get(0));
    }

    @Test
    void weightZeroIsRareButUsable() {
        Random random = new Random(1);
        WeightedChoice<DiscoveredEndpoint> choice = choiceOf(endpoints(List.of(0, 5)));
        assertThat(Stream.generate(() -> choice.pick(random.nextLong()))
                        .limit(DRAWS)
                        .filter(picked -> picked.weight() == 0)
                        .count())
                .isBetween(1L, 100L);
    }

    private static WeightedChoice<DiscoveredEndpoint> choiceOf(List<DiscoveredEndpoint> endpoints) {
        return new WeightedChoice<>(
                RouteTable.withoutAddresses(endpoints).selectable(),
                endpoint -> WeightedChoice.effectiveWeight(endpoint.weight()));
    }
}
