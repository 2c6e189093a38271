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
    private static final long UNHEARD = 2 * Connector.TIMEOUT;
    private static final int PROMPT_PROBES = 30;
    private static final int PROMPT_CHECKS = 20;

    /** From here on, probes for a call that is only slow are a minute apart. */
    private static final int PROBES_FOR_SLOW_CALLS = 24;

    private final HealthSimulation world;
    private final List<String> broken = new ArrayList<>();
    private final Map<SimulatedServer, Long> lastUnlisted = new HashMap<>();
    private final Set<Integer> queries = new HashSet<>();

    HealthInvariants(HealthSimulation world) {
        this.world = world;
    }

    /** It does not throw, since the router would catch that in a callback. */
    void require(boolean holds, String otherwise) {
        if (!holds) {
            broken.add("invariant " + otherwise + ", at " + world.now() / 1_000_000 + " ms");
        }
    }

    private void verdict() {
        if (!broken.isEmpty()) {
            throw new AssertionError(broken.get(0));
        }
    }

    /** The priorities as far as the service has heard of them. */
    private Map<SimulatedServer, Integer> listed() {
        Map<SimulatedServer, Integer> listed = new LinkedHashMap<>();
        world.service
                .endpoints()
                .forEach(endpoint ->
                        listed.put(world.servers.get(endpoint.host().charAt(1) - '1'), endpoint.priority()));
        return listed;
    }

    private boolean hasDeparted(SimulatedServer server) {
        Map<SimulatedServer, Integer> listed = listed();
        return !listed.containsKey(server) || Collections.min(listed.values()) < listed.get(server);
    }

    private long failoverAfter() {
        return world.spec.failoverAfter().map(Duration::toNanos).orElse(0L);
    }

    void drained(SimulatedCaller.Connection connection) {
        SimulatedServer server = connection.server;
        require(connection.drainedAt < 0, "5: a connection is told twice to drain");
        require(
                hasDeparted(server)
                        || (listed().size() > 1
                                && (server.lastRefusal > server.lastProbeTaken || server.unansweredProbes >= 2)),
                "1: " + server + " is drained, though it has not departed, refused or died");
    }

    void isPrimary(Route route) {
        require(
                Collections.min(listed().values()).equals(listed().get(world.serverAt(route.address()))),
                "1: a client that writes tries the standby " + route);
    }

    void cut(SimulatedCaller.Connection connection, boolean keepsToPrimary) {
        SimulatedServer server = connection.server;
        long now = world.now();
        if (hasDeparted(server)
                && connection.drainedAt >= 0
                && world.spec
                        .drainTimeout()
                        .filter(timeout -> now - connection.drainedAt >= timeout.toNanos())
                        .isPresent()) {
            return;
        }
        require(now - server.lastWord >= UNHEARD, "1: " + server + " is cut, though it was heard");
        require(server.unansweredProbes >= 2, "1: " + server + " is cut, though it answers or refuses probes");
        Map<SimulatedServer, Integer> listed = listed();
        if (keepsToPrimary) {
            int primary = Collections.min(listed.values());
            listed.values().removeIf(priority -> priority > primary);
        }
        if (listed.containsKey(server)) {
            require(
                    listed.keySet().stream()
                            .anyMatch(other -> Math.max(other.lastReached, other.lastWord) > server.lastWord),
                    "1: " + server + " is cut, though no other address is known to answer");
        }
    }

    void wentFirstTo(Route route, boolean keepsSessions) {
        SimulatedServer server = world.serverAt(route.address());
        Map<SimulatedServer, Integer> listed = listed();
        long now = world.now();
        int priority = route.endpoint().priority();
        if (isKnownToBeOutOfReach(server)) {
            boolean mayHoldItsPriority = failoverAfter() > 0 || keepsSessions;
            require(
                    listed.entrySet().stream()
                            .noneMatch(other -> isKnownToBeReachable(other.getKey())
                                    && (other.getValue() <= priority || !mayHoldItsPriority)),
                    "3: a call goes first to " + server + ", while another is in reach");
        }
        listed.forEach((better, itsPriority) -> {
            if (itsPriority < priority) {
                require(
                        better.lastFailure > SimulatedServer.LONG_AGO,
                        "3: a call passes over " + better + ", which never failed");
                require(now >= failoverAfter(), "3: a call passes over " + better + " before failover-after");
                require(
                        !keepsSessions
                                || better.lastWord <= better.lastFailure
                                || better.lastRefusal == better.lastFailure
                                || world.callers.stream().anyMatch(caller -> !caller.keepsSessions),
                        "1: a session passes over " + better + ", which answers");
            }
        });
    }

    /** Where no probe gets through to anything, an ejection ends by itself after ten seconds. */
    private boolean isKnownToBeOutOfReach(SimulatedServer server) {
        return server.failingSince >= 0
                && server.lastClientFailure
                        > Math.max(
                                Math.max(server.lastReached, server.lastWord),
                                lastUnlisted.getOrDefault(server, 0L) + SECOND)
                && world.now() - server.failingSince < 10 * SECOND;
    }

    /** The first to come back from a silence of all waits for a second probe. */
    private static boolean isKnownToBeReachable(SimulatedServer server) {
        return server.failingSince < 0
                && !server.isJustBack
                && server.lastFailure + 2 * SECOND < Math.max(0, server.lastReached);
    }

    void probe(SimulatedServer server, Consumer<Optional<IOException>> result) {
        long began = world.now();
        server.connect(Connector.TIMEOUT, failure -> {
            server.told(failure);
            server.unansweredProbes = failure.filter(cause -> !(cause instanceof ConnectException))
                            .isPresent()
                    ? server.unansweredProbes + 1
                    : 0;
            if (failure.isEmpty()) {
                require(
                        ++server.probesSinceLogin <= promptProbes() || began - server.lastProbeTaken >= 60 * SECOND,
                        "5: " + server + " gets more probes than its budget");
                server.lastProbeTaken = began;
            }
            result.accept(failure);
        });
    }

    private int promptProbes() {
        if (world.spec.checkInterval().isEmpty()) {
            return PROMPT_PROBES;
        }
        return world.isDatabase ? PROMPT_PROBES + PROMPT_CHECKS : Integer.MAX_VALUE;
    }

    /** A resend has the id of its query. */
    void queried(int id) {
        queries.add(id);
    }

    /** After each step. */
    void hold() {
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
            if (caller.connection != null && caller.connection.waitingSince >= 0) {
                isFreedInTime(caller.connection, caller.keepsToPrimary());
            }
        }
        verdict();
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
        long dead = Math.max(Math.max(blocked.waitingSince, server.modeSince), world.zoneSince);
        int primary = Collections.min(world.published.values());
        world.published.forEach((other, priority) -> {
            long delay = priority == primary ? 0 : failoverAfter();
            require(
                    other.mode != SimulatedServer.Mode.UP
                            || (keepsToPrimary && priority > primary)
                            || world.now() - Math.max(dead + delay, other.modeSince) <= 10 * SECOND,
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
                    !caller.keepsSessions || selected.contains(caller.connection.server),
                    "4: a session stays on " + caller.connection.server);
        }
        verdict();
    }

    private Set<SimulatedServer> selected() {
        return world.router.routes().join().stream()
                .filter(listed -> ClientRoute.of(listed).isSelected())
                .map(route -> world.serverAt(route.address()))
                .collect(Collectors.toSet());
    }

    void leaveNothingBehind() {
        require(world.callers.stream().allMatch(caller -> caller.connecting.isDone()), "5: a future never completes");
        Map<String, Integer> left = world.service.router().connectionsByAddress();
        require(
                left.size() == world.published.size() && left.values().stream().allMatch(open -> open == 0),
                "5: the router still holds " + left);
        verdict();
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
                        || world.service.ejected().containsKey(victim.endpoint().hostAndPort()),
                "4: " + victim + " fails every call, and is not ejected");
        verdict();
    }
}
