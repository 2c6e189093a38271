package io.github.dnsdiscovery.internal.health;

import io.github.dnsdiscovery.internal.selection.Health;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The running totals behind the meters of ejections and of ended connections, by the value of their tag. */
public final class RoutingStats {

    private static final List<Health> CAUSES =
            List.of(Health.REFUSING, Health.DEGRADED, Health.SUSPECT, Health.OUTLIER);
    private static final String DRAINED = "drained";
    private static final String ABORTED = "cut";

    private final Map<String, Long> totals = new ConcurrentHashMap<>();

    void countEjection(Health cause) {
        totals.merge(cause.tag(), 1L, Long::sum);
    }

    void countEndedConnection(boolean aborted) {
        totals.merge(aborted ? ABORTED : DRAINED, 1L, Long::sum);
    }

    public Map<String, Long> ejections() {
        return totalsOf(CAUSES.stream().map(Health::tag));
    }

    public Map<String, Long> endedConnections() {
        return totalsOf(Stream.of(DRAINED, ABORTED));
    }

    private Map<String, Long> totalsOf(Stream<String> tags) {
        return tags.collect(Collectors.toMap(tag -> tag, tag -> totals.getOrDefault(tag, 0L)));
    }
}
