package io.github.dnsdiscovery.internal.watch;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.Rejection;
import io.github.dnsdiscovery.internal.refresh.CurrentStatus;
import io.github.dnsdiscovery.internal.text.Printable;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Logs what changed between two views, so that a long outage makes two lines and not one per try. */
final class ServiceLog {

    private static final Logger LOG = LoggerFactory.getLogger(ServiceLog.class);
    private static final int MOST_LISTED = 20;

    private ServiceLog() {}

    static void changes(String service, CurrentStatus before, CurrentStatus after) {
        String name = Printable.of(service);
        if (after.lastError().isPresent() && (before.lastError().isEmpty() || before.state() != after.state())) {
            LOG.warn(
                    "Service {} is {}: {}",
                    name,
                    after.state(),
                    after.lastError().get());
        } else if (after.lastError().isEmpty() && before.lastError().isPresent()) {
            LOG.info("Service {} is {} again", name, after.state());
        }
        if (after.lastError().isEmpty()
                && !after.rejected().isEmpty()
                && !after.rejected().equals(before.rejected())) {
            LOG.warn(
                    "Service {} leaves out {}",
                    name,
                    abridged(after.rejected().stream().map(Rejection::toString).toList()));
        }
        if (!before.endpoints().equals(after.endpoints()) && !after.endpoints().isEmpty() && LOG.isInfoEnabled()) {
            LOG.info(
                    "Service {} is at {}",
                    name,
                    abridged(after.endpoints().stream()
                            .map(DiscoveredEndpoint::hostAndPort)
                            .toList()));
        }
    }

    private static String abridged(List<String> items) {
        int more = items.size() - MOST_LISTED;
        return more <= 0
                ? String.join(", ", items)
                : String.join(", ", items.subList(0, MOST_LISTED)) + " and " + more + " more";
    }
}
