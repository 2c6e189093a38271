package io.github.dnsdiscovery.internal.watch;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.Rejection;
import io.github.dnsdiscovery.internal.health.EjectionListener;
import io.github.dnsdiscovery.internal.lookup.ServiceDefinition;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.refresh.CurrentStatus;
import io.github.dnsdiscovery.internal.selection.Ejection;
import io.github.dnsdiscovery.internal.selection.EndpointAddress;
import io.github.dnsdiscovery.internal.selection.FailoverPolicy;
import io.github.dnsdiscovery.internal.selection.Health;
import io.github.dnsdiscovery.internal.selection.RouteTable;
import io.github.dnsdiscovery.internal.spi.ServiceDiagnostics;
import io.github.dnsdiscovery.internal.text.Printable;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Writes a service's changes to the log and to its history. A long outage makes one line for each cause, and not one for each try. */
final class ServiceLog implements EjectionListener {

    private static final Logger LOG = LoggerFactory.getLogger(ServiceLog.class);
    private static final int MAX_LISTED = 20;
    private static final Pattern CAUSE = Pattern.compile(
            "NXDOMAIN|SERVFAIL|REFUSED|FORMERR|NOTIMP|no data|no reply|unreachable|refused|malformed|referral|bogus|limit|no usable|extended error \\d+");

    private final History history = new History();
    private final String name;
    private final Scheduler scheduler;
    private final Supplier<RouteTable> table;

    ServiceLog(ServiceDefinition service, Scheduler scheduler, Supplier<RouteTable> table) {
        this.name = Printable.of(service.spec().name());
        this.scheduler = scheduler;
        this.table = table;
    }

    List<ServiceDiagnostics.Event> history() {
        return history.events();
    }

    private void addToHistory(String description) {
        history.add(scheduler.now(), description);
    }

    /** The caller holds the host set's lock, so the line is logged on the event loop, where a slow appender blocks no call. */
    @Override
    public void onEjected(EndpointAddress address, Ejection ejection) {
        addToHistory("ejected " + address.label() + ": " + ejection.reason());
        RouteTable after = table.get();
        String recovery = ejection.health() == Health.OUTLIER
                ? "The address gets a trial call after a pause, and is used again if that succeeds. Check that server's own log."
                : "The address is probed in the background, and is used again when it accepts a connection.";
        scheduler.execute(() -> LOG.warn(
                "Service '{}' ejected {}: {}. {} {}",
                name,
                address.label(),
                ejection.reason(),
                availability(after),
                recovery));
    }

    @Override
    public void onRestored(EndpointAddress address) {
        addToHistory("restored " + address.label());
        RouteTable after = table.get();
        scheduler.execute(() -> LOG.info("Service '{}' restored {}. {}", name, address.label(), availability(after)));
    }

    private static String availability(RouteTable table) {
        int available = table.availableEndpoints();
        String count = available + " of " + table.endpoints().size() + " endpoints " + (available == 1 ? "is" : "are")
                + " available";
        if (available == 0) {
            return count + ", so calls try the ejected ones and will probably fail.";
        }
        if (!table.selection(FailoverPolicy.PRIMARY_ONLY).hasReachable()
                && table.all().hasReachable()) {
            return count + ", but no primary is, so a database, cache or broker client cannot connect.";
        }
        return count + ".";
    }

    void statusChanged(CurrentStatus before, CurrentStatus after) {
        if (after.lastError().isPresent()
                && (before.lastError().isEmpty()
                        || before.state() != after.state()
                        || !causeOf(before).equals(causeOf(after)))) {
            addToHistory(after.state() + ": " + after.lastError().get());
            LOG.warn(
                    "Service {} is {}: {}",
                    name,
                    after.state(),
                    after.lastError().get());
        } else if (after.lastError().isEmpty() && before.lastError().isPresent()) {
            addToHistory(after.state() + " again");
            LOG.info("Service {} is {} again", name, after.state());
        }
        if (!before.equals(CurrentStatus.BEFORE_FIRST_LOOKUP)
                && !before.endpoints().equals(after.endpoints())) {
            addToHistory("DNS added [" + missing(after, before) + "] and removed [" + missing(before, after) + "]");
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
        int more = items.size() - MAX_LISTED;
        return more <= 0
                ? String.join(", ", items)
                : String.join(", ", items.subList(0, MAX_LISTED)) + " and " + more + " more";
    }
}
