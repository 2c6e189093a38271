package io.github.dnsdiscovery.internal.watch;

import static io.github.dnsdiscovery.internal.watch.EndpointDifference.abridged;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.Rejection;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.health.EjectionListener;
import io.github.dnsdiscovery.internal.lookup.ServiceDefinition;
import io.github.dnsdiscovery.internal.loop.Nanos;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.refresh.CurrentStatus;
import io.github.dnsdiscovery.internal.refresh.Retention;
import io.github.dnsdiscovery.internal.routing.ServiceRouter;
import io.github.dnsdiscovery.internal.selection.Ejection;
import io.github.dnsdiscovery.internal.selection.EndpointAddress;
import io.github.dnsdiscovery.internal.selection.FailoverPolicy;
import io.github.dnsdiscovery.internal.selection.Health;
import io.github.dnsdiscovery.internal.selection.RouteTable;
import io.github.dnsdiscovery.internal.spi.ServiceDiagnostics;
import io.github.dnsdiscovery.internal.text.Printable;
import io.github.dnsdiscovery.internal.text.Secrets;
import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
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

    private static final Pattern CAUSE = Pattern.compile(
            "NXDOMAIN|SERVFAIL|REFUSED|FORMERR|NOTIMP|no data|no reply|unreachable|refused|malformed|referral|bogus|limit|no usable|extended error \\d+");

    private static final Set<String> URL_SCHEMES = Set.of("http", "https", "ws", "wss");

    private final History history = new History();
    private final ServiceDefinition service;
    private final String name;
    private final Scheduler scheduler;
    private final Supplier<ServiceRouter> router;
    private Map<String, List<InetAddress>> loggedAddresses = Map.of();

    ServiceLog(ServiceDefinition service, Scheduler scheduler, Supplier<ServiceRouter> router) {
        this.name = Printable.of(service.spec().name());
        this.service = service;
        this.scheduler = scheduler;
        this.router = router;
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
        RouteTable after = router.get().hosts().table();
        String recovery = ejection.health() == Health.OUTLIER
                ? "The address gets a trial call after a pause, and is used again if that succeeds. Check that server's own log."
                : "The address is probed in the background, and is used again when it accepts a connection.";
        scheduler.execute(() -> LOG.warn(
                "Service {} ejected {}: {}. {} {}",
                name,
                address.label(),
                ejection.reason(),
                availability(after, address),
                recovery));
    }

    @Override
    public void onRestored(EndpointAddress address) {
        addToHistory("restored " + address.label());
        RouteTable after = router.get().hosts().table();
        scheduler.execute(
                () -> LOG.info("Service {} restored {}. {}", name, address.label(), availability(after, address)));
    }

    private String availability(RouteTable table, EndpointAddress changed) {
        int available = table.availableEndpoints(router.get().strictestPolicy());
        String count = available + " of " + table.endpoints().size() + " endpoints " + (available == 1 ? "is" : "are")
                + " available";
        if (available == 0 && table.availableEndpoints(FailoverPolicy.PER_CALL) > 0) {
            return count + ", so new connections will fail: a standby is used only once DNS promotes it, or after "
                    + setting("failover-after") + ".";
        }
        if (available == 0) {
            return count + ", so calls try the ejected ones and will probably fail.";
        }
        boolean addressIsEjected = table.perCall().healthOf(changed.key()) != Health.HEALTHY;
        if (addressIsEjected
                && !table.ejectedEndpoints().containsKey(changed.endpoint().hostAndPort())) {
            return count + ", since that endpoint has another address.";
        }
        return count + ".";
    }

    /** Is called on the event loop with each new status. */
    void statusChanged(CurrentStatus before, CurrentStatus after) {
        if (!service.client().isEnabled()) {
            // Nothing can change or fail, and Spring's start-up logs one line for all such services.
            return;
        }
        logFailure(before, after);
        if (after.lastError().isEmpty()
                && !after.rejected().isEmpty()
                && !after.rejected().equals(before.rejected())) {
            LOG.warn(
                    "Service {} ignores DNS records that it cannot use, and goes on with {}. The ignored records are: {}",
                    name,
                    count(after.endpoints()),
                    abridged(after.rejected().stream().map(Rejection::toString).toList()));
        }
        if (before.endpoints().equals(after.endpoints())) {
            return;
        }
        if (before.equals(CurrentStatus.BEFORE_FIRST_LOOKUP)) {
            LOG.info("Service {} is at {}", name, hostsOf(after.endpoints()));
        } else {
            String difference = Printable.of(EndpointDifference.describe(before.endpoints(), after.endpoints()));
            addToHistory(difference);
            LOG.info("Service {} has changed: {}. {}", name, difference, summarize(after.endpoints()));
        }
    }

    private static String summarize(List<DiscoveredEndpoint> endpoints) {
        if (endpoints.isEmpty()) {
            return "It now has no endpoint.";
        }
        List<DiscoveredEndpoint> preferred = endpoints.stream()
                .filter(endpoint -> endpoint.priority() == endpoints.get(0).priority())
                .toList();
        int standbys = endpoints.size() - preferred.size();
        return "It is now at " + hostsOf(preferred)
                + (standbys == 0 ? "." : ", with " + standbys + " more at a later priority.");
    }

    private void logFailure(CurrentStatus before, CurrentStatus after) {
        String error = after.lastError().orElse(null);
        if (error == null) {
            if (before.lastError().isPresent()) {
                addToHistory(after.state() + " again");
                LOG.info("Service {} is {} again: DNS has given a complete answer.", name, after.state());
            }
        } else if (before.lastError().isEmpty()
                || before.state() != after.state()
                || before.retention().isPresent() != after.retention().isPresent()
                || !causeOf(before).equals(causeOf(after))) {
            String description = error + (error.endsWith(".") ? " " : ". ") + effectOnTraffic(after);
            addToHistory(after.state() + ": " + description);
            LOG.warn("Service {} is {}: {}", name, after.state(), description);
        }
    }

    private String effectOnTraffic(CurrentStatus status) {
        return switch (status.state()) {
            case UNAVAILABLE -> "The service has no endpoint, so new calls and connections fail until DNS lists one.";
            case FALLBACK ->
                "Calls go to " + hostsOf(status.endpoints()) + " (" + setting("fallback")
                        + ") until DNS gives a usable answer.";
            case FRESH, STALE ->
                status.retention()
                        .map(retention -> describe(retention, status))
                        .orElseGet(() ->
                                "Calls go on to the addresses that are still known, for up to " + setting("max-stale")
                                        + ", or " + setting("max-stale-empty") + " if DNS has deleted them.");
        };
    }

    private String describe(Retention retention, CurrentStatus status) {
        String source = retention.fromSnapshot() ? "the snapshot on disk" : "the last good answer";
        String age = status.lastSuccess()
                .map(time -> ", which is " + rounded(Duration.between(time, scheduler.now())) + " old")
                .orElse("");
        String using = "Calls go on to " + count(status.endpoints()) + " from " + source + age + ".";
        if (retention.expiryNanos() >= Nanos.FOREVER) {
            return using;
        }
        Duration remaining = Duration.ofNanos(retention.expiryNanos() - scheduler.nanoTime());
        return using + " Unless DNS recovers, that ends in " + rounded(remaining) + " ("
                + setting(retention.limit().toString()) + ").";
    }

    private String setting(String key) {
        return "discovery.services." + name + "." + key;
    }

    /** Is called on the event loop. It logs each host whose addresses differ from those that it had at the previous call. */
    void addressesChanged(Map<String, List<InetAddress>> addresses) {
        List<String> moves = new ArrayList<>(0);
        addresses.forEach((host, current) -> {
            List<InetAddress> previous = loggedAddresses.get(host);
            if (previous != null
                    && !previous.equals(current)
                    && !Set.copyOf(previous).equals(Set.copyOf(current))) {
                moves.add(host + " from " + format(previous) + " to " + format(current));
            }
        });
        loggedAddresses = addresses;
        if (!moves.isEmpty()) {
            addToHistory("moved " + abridged(moves));
            LOG.info("Service {} has changed: DNS moved {}.", name, Printable.of(abridged(moves)));
        }
    }

    private static String format(List<InetAddress> addresses) {
        return addresses.isEmpty()
                ? "no address"
                : abridged(addresses.stream().map(Addresses::format).toList());
    }

    /** Returns the kinds of failure that an error names. Its host names, times and order change from one try to the next. */
    private static Set<String> causeOf(CurrentStatus status) {
        return CAUSE.matcher(status.lastError().orElse(""))
                .results()
                .map(MatchResult::group)
                .collect(Collectors.toSet());
    }

    private static String hostsOf(List<DiscoveredEndpoint> endpoints) {
        return abridged(endpoints.stream().map(ServiceLog::label).toList());
    }

    /** An endpoint that is a web URL is shown whole, because its scheme and path matter to its users. */
    private static String label(DiscoveredEndpoint endpoint) {
        return URL_SCHEMES.contains(endpoint.uri().getScheme())
                ? Printable.of(Secrets.mask(endpoint.uri().toString()))
                : endpoint.hostAndPort();
    }

    private static String count(List<DiscoveredEndpoint> endpoints) {
        return endpoints.size() + (endpoints.size() == 1 ? " endpoint" : " endpoints");
    }

    private static String rounded(Duration duration) {
        long seconds = Math.max(0, duration.plusMillis(500).toSeconds());
        if (seconds < 120) {
            return seconds + " s";
        }
        if (seconds < 7200) {
            return Math.round(seconds / 60.0) + " min";
        }
        return Math.round(seconds / 3600.0) + " h";
    }
}
