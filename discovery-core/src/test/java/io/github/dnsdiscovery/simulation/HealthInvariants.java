package io.github.dnsdiscovery.simulation;

import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.socket.Connector;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import java.io.IOException;
import java.net.ConnectException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** The five promises of the connection layer, judged only by what its callers, servers and name server can see. */
final class HealthInvariants {

    private static final long SECOND = SimulatedServer.SECOND;
    private static final long DEAD_AFTER_NANOS = 2 * Connector.TIMEOUT;
    private static final int MAX_QUICK_PROBES = 30;
    private static final int MAX_QUICK_CHECKS = 20;

    /** From here on, probes for a call that is only slow are a minute apart. */
    private static final int PROBES_FOR_SLOW_CALLS = 24;

    private final HealthSimulation world;
    private final List<String> violations = new ArrayList<>();
    private final Map<SimulatedServer, Long> lastUnlisted = new HashMap<>();
    private final Set<Integer> queries = new HashSet<>();

    HealthInvariants(HealthSimulation world) {
        this.world = world;
    }

    /** It does not throw, since the router would catch that in a callback. */
    void require(boolean holds, String otherwise) {
        if (!holds) {
            violations.add("invariant " + otherwise + ", at " + world.now() / 1_000_000 + " ms");
        }
    }

    private void failIfViolated() {
        if (!violations.isEmpty()) {
            throw new AssertionError(violations.get(0));
        }
    }

    /** The priorities as far as the service knows them. */
    private Map<SimulatedServer, Integer> listed() {
        Map<SimulatedServer, Integer> listed = new LinkedHashMap<>();
        world.service
                .endpoints()
                .forEach(endpoint ->
                        listed.put(world.servers.get(endpoint.host().charAt(1) - '1'), endpoint.priority()));
        return listed;
    }

    private boolean isRemovedOrDemoted(SimulatedServer server) {
        Map<SimulatedServer, Integer> listed = listed();
        return !listed.containsKey(server) || Collections.min(listed.values()) < listed.get(server);
    }

    private long failoverAfter() {
        return world.spec.failoverAfter().map(Duration::toNanos).orElse(0L);
    }

    void drained(SimulatedCaller.Connection connection) {
        SimulatedServer server = connection.server;
        require(connection.drainedAtNanos < 0, "5: a connection is told twice to drain");
        require(
                isRemovedOrDemoted(server)
                        || (listed().size() > 1
                                && (server.lastRefusalNanos > server.lastProbeSuccessNanos
                                        || server.unansweredProbes >= 2)),
                "1: " + server + " is drained, though it was not removed or demoted, and has not refused or died");
    }

    void isPrimary(Route route) {
        require(
                Collections.min(listed().values()).equals(listed().get(world.serverAt(route.address()))),
                "1: a client that writes tries the standby " + route);
    }

    void aborted(SimulatedCaller.Connection connection, boolean keepsToPrimary) {
        SimulatedServer server = connection.server;
        long now = world.now();
        if (isRemovedOrDemoted(server)
                && connection.drainedAtNanos >= 0
                && world.spec
                        .drainTimeout()
                        .filter(timeout -> now - connection.drainedAtNanos >= timeout.toNanos())
                        .isPresent()) {
            return;
        }
        require(now - server.lastDataNanos >= DEAD_AFTER_NANOS, "1: " + server + " is aborted, though it sent data");
        require(server.unansweredProbes >= 2, "1: " + server + " is aborted, though it answers or refuses probes");
        Map<SimulatedServer, Integer> listed = listed();
        if (keepsToPrimary) {
            int primary = Collections.min(listed.values());
            listed.values().removeIf(priority -> priority > primary);
        }
        if (listed.containsKey(server)) {
            require(
                    listed.keySet().stream()
                            .anyMatch(other ->
                                    Math.max(other.lastConnectNanos, other.lastDataNanos) > server.lastDataNanos),
                    "1: " + server + " is aborted, though no other address is known to answer");
        }
    }

    void wentFirstTo(Route route, boolean keepsConnections) {
        SimulatedServer server = world.serverAt(route.address());
        Map<SimulatedServer, Integer> listed = listed();
        long now = world.now();
        int priority = route.endpoint().priority();
        if (isKnownToBeUnreachable(server)) {
            boolean mayHoldItsPriority = failoverAfter() > 0 || keepsConnections;
            require(
                    listed.entrySet().stream()
                            .noneMatch(other -> isKnownToBeReachable(other.getKey())
                                    && (other.getValue() <= priority || !mayHoldItsPriority)),
                    "3: a call goes first to " + server + ", while another is reachable");
        }
        listed.forEach((better, itsPriority) -> {
            if (itsPriority < priority) {
                require(
                        better.lastFailureNanos > SimulatedServer.LONG_AGO,
                        "3: a call passes over " + better + ", which never failed");
                require(now >= failoverAfter(), "3: a call passes over " + better + " before failover-after");
                require(
                        !keepsConnections
                                || better.lastDataNanos <= better.lastFailureNanos
                                || better.lastRefusalNanos == better.lastFailureNanos
                                || world.callers.stream().anyMatch(caller -> !caller.keepsConnections),
                        "1: a connection passes over " + better + ", which answers");
            }
        });
    }

    /** Where no probe gets through to anything, an ejection ends by itself after ten seconds. */
    private boolean isKnownToBeUnreachable(SimulatedServer server) {
        return server.failingSinceNanos >= 0
                && server.lastClientFailureNanos
                        > Math.max(
                                Math.max(server.lastConnectNanos, server.lastDataNanos),
                                lastUnlisted.getOrDefault(server, 0L) + SECOND)
                && world.now() - server.failingSinceNanos < 10 * SECOND;
    }

    /** After all addresses were unresponsive, the first to answer is restored only after a second probe. */
    private static boolean isKnownToBeReachable(SimulatedServer server) {
        return server.failingSinceNanos < 0
                && !server.hasJustRecovered
                && server.lastFailureNanos + 2 * SECOND < Math.max(0, server.lastConnectNanos);
    }

    void probe(SimulatedServer server, Consumer<Optional<IOException>> result) {
        long began = world.now();
        server.connect(Connector.TIMEOUT, failure -> {
            server.recordConnect(failure);
            server.unansweredProbes = failure.filter(cause -> !(cause instanceof ConnectException))
                            .isPresent()
                    ? server.unansweredProbes + 1
                    : 0;
            if (failure.isEmpty()) {
                require(
                        ++server.probesSinceLogin <= maxQuickProbes()
                                || began - server.lastProbeSuccessNanos >= 60 * SECOND,
                        "5: " + server + " gets more probes than its budget");
                server.lastProbeSuccessNanos = began;
            }
            result.accept(failure);
        });
    }

    private int maxQuickProbes() {
        if (world.spec.checkInterval().isEmpty()) {
            return MAX_QUICK_PROBES;
        }
        return world.isDatabase ? MAX_QUICK_PROBES + MAX_QUICK_CHECKS : Integer.MAX_VALUE;
    }

    /** A resend has the id of its query. */
    void queried(int id) {
        queries.add(id);
    }

    /** After each step. */
    void checkAfterStep() {
        long now = world.now();
        Set<SimulatedServer> listed = listed().keySet();
        for (SimulatedServer server : world.servers) {
            if (!listed.contains(server)) {
                lastUnlisted.put(server, now);
                // An address that comes back is a new one.
                server.probesSinceLogin = world.callers.stream()
                                .anyMatch(
                                        caller -> caller.connection != null && caller.connection.server.equals(server))
                        ? server.probesSinceLogin
                        : 0;
            }
        }
        require(queries.size() <= 3 + now / SECOND, "5: DNS is asked more than once a second");
        for (SimulatedCaller caller : world.callers) {
            if (caller.connection != null && caller.connection.awaitingSinceNanos >= 0) {
                isFreedInTime(caller.connection, caller.keepsToPrimary());
            }
        }
        failIfViolated();
    }

    private void isFreedInTime(SimulatedCaller.Connection blocked, boolean keepsToPrimary) {
        SimulatedServer server = blocked.server;
        // Checks must not use up the probes that free a caller, and a minute of faults cannot use up the rest beside
        // them.
        boolean budgetIsSpent = server.probesSinceLogin >= PROBES_FOR_SLOW_CALLS
                && world.spec.checkInterval().isEmpty();
        if (server.answersPackets() || world.dnsIsDown || budgetIsSpent) {
            return;
        }
        long dead = Math.max(Math.max(blocked.awaitingSinceNanos, server.modeSinceNanos), world.zoneSinceNanos);
        int primary = Collections.min(world.published.values());
        world.published.forEach((other, priority) -> {
            long delay = priority == primary ? 0 : failoverAfter();
            require(
                    other.mode != SimulatedServer.Mode.UP
                            || (keepsToPrimary && priority > primary)
                            || world.now() - Math.max(dead + delay, other.modeSinceNanos) <= 10 * SECOND,
                    "2: a caller is still blocked on " + server + ", though there is " + other);
        });
    }

    void haveSettled() {
        int best = Collections.min(world.published.values());
        Set<SimulatedServer> selected = selected();
        require(
                world.published.entrySet().stream()
                        .allMatch(listed -> selected.contains(listed.getKey()) == (listed.getValue() == best)),
                "4: the selection is " + selected + ", and not DNS's best priority");
        for (SimulatedCaller caller : world.callers) {
            require(
                    !caller.keepsConnections || selected.contains(caller.connection.server),
                    "4: a connection stays on " + caller.connection.server);
        }
        failIfViolated();
    }

    private Set<SimulatedServer> selected() {
        return world.router.routes().join().stream()
                .filter(listed -> ClientRoute.of(listed).isSelected())
                .map(route -> world.serverAt(route.address()))
                .collect(Collectors.toSet());
    }

    void leaveNothingBehind() {
        require(world.callers.stream().allMatch(caller -> caller.connecting.isDone()), "5: a future never completes");
        Map<String, Integer> left = world.service.router().hosts().openConnections();
        require(
                left.size() == world.published.size() && left.values().stream().allMatch(open -> open == 0),
                "5: the router still holds " + left);
        failIfViolated();
    }

    void ejectWhatFailsEveryCall() {
        Route victim = world.router.first().join();
        for (int call = 0; call < 200; call++) {
            Route route = world.router.first().join();
            if (route.address().equals(victim.address())) {
                route.unavailable();
            } else {
                route.served();
            }
        }
        require(
                world.published.size() == 1
                        || world.service
                                .diagnostics()
                                .ejectedEndpoints()
                                .containsKey(victim.endpoint().hostAndPort()),
                "4: " + victim + " fails every call, and is not ejected");
        failIfViolated();
    }
}
