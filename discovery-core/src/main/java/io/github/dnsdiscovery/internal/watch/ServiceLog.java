package io.github.dnsdiscovery.internal.watch;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.Rejection;
import io.github.dnsdiscovery.internal.refresh.CurrentStatus;
import io.github.dnsdiscovery.internal.text.Printable;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Logs what changed between two views, so that a long outage makes a line for each cause and not one per try. */
final class ServiceLog {

    private static final Logger LOG = LoggerFactory.getLogger(ServiceLog.class);
    private static final int MOST_LISTED = 20;
    private static final Pattern CAUSE = Pattern.compile(
            "NXDOMAIN|SERVFAIL|REFUSED|FORMERR|NOTIMP|no data|no reply|unreachable|refused|malformed|referral|bogus|limit|no usable|extended error \\d+");

    private ServiceLog() {}

    static void changes(String service, CurrentStatus before, CurrentStatus after, Consumer<String> history) {
        String name = Printable.of(service);
        if (after.lastError().isPresent()
                && (before.lastError().isEmpty()
                        || before.state() != after.state()
                        || !causeOf(before).equals(causeOf(after)))) {
            history.accept(after.state() + ": " + after.lastError().get());
            LOG.warn(
                    "Service {} is {}: {}",
                    name,
                    after.state(),
                    after.lastError().get());
        } else if (after.lastError().isEmpty() && before.lastError().isPresent()) {
            history.accept(after.state() + " again");
            LOG.info("Service {} is {} again", name, after.state());
        }
        if (!before.equals(CurrentStatus.BEFORE_FIRST_LOOKUP)
                && !before.endpoints().equals(after.endpoints())) {
            history.accept("DNS added [" + missing(after, before) + "] and removed [" + missing(before, after) + "]");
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

    /** The kinds of failure that a message holds. Its names, times and order change from try to try. */
    private static Set<String> causeOf(CurrentStatus status) {
        return CAUSE.matcher(status.lastError().orElse(""))
                .results()
                .map(MatchResult::group)
                .collect(Collectors.toSet());
    }

    private static String missing(CurrentStatus of, CurrentStatus in) {
        Set<DiscoveredEndpoint> present = new HashSet<>(in.endpoints());
        return abridged(of.endpoints().stream()
                .filter(endpoint -> !present.contains(endpoint))
                .map(DiscoveredEndpoint::hostAndPort)
                .toList());
    }

    private static String abridged(List<String> items) {
        int more = items.size() - MOST_LISTED;
        return more <= 0
                ? String.join(", ", items)
                : String.join(", ", items.subList(0, MOST_LISTED)) + " and " + more + " more";
    }
}
