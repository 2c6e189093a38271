package io.github.dnsdiscovery.internal.routing;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** Running totals for the meters, by the value of their tag. */
public final class RoutingStats {

    public static final List<String> CAUSES = Stream.of(Health.REFUSING, Health.CROWDED, Health.IN_DOUBT, Health.SICK)
            .map(Health::label)
            .toList();
    public static final List<String> ENDINGS = List.of("drained", "cut");

    private final Map<String, Long> totals = new ConcurrentHashMap<>();

    void ejected(Health cause) {
        totals.merge(cause.label(), 1L, Long::sum);
    }

    void ended(boolean cut) {
        totals.merge(ENDINGS.get(cut ? 1 : 0), 1L, Long::sum);
    }

    public long total(String causeOrEnding) {
        return totals.getOrDefault(causeOrEnding, 0L);
    }
}
