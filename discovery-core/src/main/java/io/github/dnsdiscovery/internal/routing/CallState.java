package io.github.dnsdiscovery.internal.routing;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.health.ConnectionLease;
import io.github.dnsdiscovery.internal.health.HostSet;
import io.github.dnsdiscovery.internal.selection.EndpointAddress;
import io.github.dnsdiscovery.internal.selection.Health;
import io.github.dnsdiscovery.internal.selection.RetryBudget;
import io.github.dnsdiscovery.internal.selection.Selection;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The state of one call: its current attempt, the addresses that it has tried, and those that it may still try. A call's
 * attempts follow one another, but the reports about one may come from several threads, so every method is synchronized.
 * Some ask the {@link HostSet} while they hold this lock, and the host set never takes this one.
 */
final class CallState {

    /** How long a connect may take while the call has another address to go to. */
    private static final Duration SHORT_CONNECT_TIMEOUT = Duration.ofSeconds(2);

    /** A call tries any number of addresses that refuse at once, but only this many that time out. */
    private static final int MAX_TIMEOUTS = 3;

    private static final int MAX_DESCRIBED_ATTEMPTS = 10;

    /** How an attempt ended. */
    enum Outcome {
        /** The client has reported nothing. */
        UNKNOWN,

        /** The connect was refused, or failed in some other way that cost no time. */
        FAILED_AT_ONCE,

        TIMED_OUT,
        WRONG_ROLE,
        UNAVAILABLE,

        /** The attempt's lease was told to drain. */
        DRAINING
    }

    final ServiceRouter router;
    final ClientAffinity affinity;

    // The current attempt.
    private @Nullable ServiceRoute route;
    private long startNanos;
    private Outcome outcome = Outcome.UNKNOWN;
    private @Nullable String failure;
    private Duration connectTimeout = Duration.ZERO;
    private boolean timeoutShortened;
    private boolean isSecondAttempt;
    private boolean connectionBroke;
    private boolean finished;

    // The finished attempts. Most calls have none, so the collections are made with the first.
    private Map<EndpointAddress, String> tried = Map.of();
    private Set<String> failedToConnect = Set.of();
    private int timeouts;
    private boolean retried;

    /** Whether the client has turned away from a server that accepted its connection, for example because of its role. */
    private boolean rejectedByClient;

    /**
     * The call must not go to a later priority than this address's, for as long as DNS lists it. It is set when an address
     * fails that {@linkplain HostSet#holdsPriority holds its priority}, and stays set if that address recovers during the call.
     */
    private @Nullable EndpointAddress priorityLimit;

    /** The first address whose connect was given up after the short timeout. It may get the rest of its time at the end. */
    private @Nullable EndpointAddress timedOutEarly;

    private boolean usedFullTimeout;

    /** The addresses still to try, as drawn from {@link #orderedSelection}. */
    private @Nullable Deque<EndpointAddress> order;

    private @Nullable Selection orderedSelection;

    CallState(ServiceRouter router, ClientAffinity affinity) {
        this.router = router;
        this.affinity = affinity;
    }

    Selection currentSelection() {
        return router.hosts.table().selection(affinity.policy);
    }

    synchronized ServiceRoute startAttempt(EndpointAddress address, Selection selection) {
        boolean avoidsSelection = route == null ? !selection.isSelected(address.key()) : rejectedByClient;
        return startAttempt(address, selection, avoidsSelection ? selection.selectedKeys() : null);
    }

    /** See {@link ConnectionLease.Origin#rejectedSelection()} for the last argument. */
    synchronized ServiceRoute startAttempt(
            EndpointAddress address, Selection selection, @Nullable Set<String> rejectedSelection) {
        ServiceRoute started = new ServiceRoute(
                this,
                route == null ? 0 : route.attempt() + 1,
                address,
                selection.healthOf(address.key()) != Health.HEALTHY,
                rejectedSelection);
        route = started;
        startNanos = router.hosts.now();
        outcome = Outcome.UNKNOWN;
        failure = null;
        connectTimeout = Duration.ZERO;
        timeoutShortened = false;
        isSecondAttempt = false;
        connectionBroke = false;
        finished = false;
        return started;
    }

    /** A late report about an earlier attempt must not change the current one. */
    private boolean isCurrent(ServiceRoute reporting) {
        return route != null && route.attempt() == reporting.attempt();
    }

    /** Is called when the client begins to connect, which may be some time after it got its route. */
    synchronized void restartClock(ServiceRoute reporting) {
        if (isCurrent(reporting)) {
            startNanos = router.hosts.now();
        }
    }

    /** Returns when an attempt began. For an earlier attempt that is no longer known, so its late success restores nothing. */
    synchronized long startNanos(ServiceRoute reporting) {
        return isCurrent(reporting) ? startNanos : -1;
    }

    synchronized Outcome outcome() {
        return outcome;
    }

    synchronized void onConnectFailed(ServiceRoute reporting, Outcome how, String description) {
        if (isCurrent(reporting)) {
            outcome = how;
            failure = description;
        }
    }

    synchronized void setOutcomeIfAbsent(ServiceRoute reporting, Outcome first) {
        if (isCurrent(reporting) && outcome == Outcome.UNKNOWN) {
            outcome = first;
        }
    }

    synchronized void onConnectionBroke(ServiceRoute reporting) {
        if (isCurrent(reporting)) {
            connectionBroke = true;
        }
    }

    /**
     * Works out the connect timeout of the current attempt.
     *
     * @param allowed the client's own connect timeout, or zero if it has none
     */
    synchronized Duration chooseConnectTimeout(Duration allowed) {
        boolean isLong = allowed.isZero() || allowed.compareTo(SHORT_CONNECT_TIMEOUT) > 0;
        timeoutShortened = isLong && hasAlternative();
        if (timeoutShortened) {
            connectTimeout = SHORT_CONNECT_TIMEOUT;
        } else if (isSecondAttempt && isLong && !allowed.isZero()) {
            connectTimeout = allowed.minus(SHORT_CONNECT_TIMEOUT);
        } else {
            connectTimeout = allowed;
        }
        return connectTimeout;
    }

    /** Returns what {@link #chooseConnectTimeout} chose for the current attempt, or zero if it was not called. */
    synchronized Duration connectTimeout() {
        return connectTimeout;
    }

    /** Returns whether the call could go on to a reachable address if the current attempt timed out. */
    synchronized boolean hasAlternative() {
        if (isSecondAttempt || timeouts + 1 >= MAX_TIMEOUTS) {
            return false;
        }
        EndpointAddress current = requireNonNull(route).target();
        Selection selection = currentSelection();
        // The list is in order of priority, so if the first match is at a later priority, all of them are.
        return selection.listed().stream()
                .filter(other ->
                        selection.isReachable(other) && !other.key().equals(current.key()) && mayTry(other, selection))
                .findFirst()
                .filter(other -> other.priority() <= current.priority()
                        || !router.hosts.holdsPriority(current.key(), affinity.policy))
                .isPresent();
    }

    /** Records how the current attempt ended, before another address is chosen. A second invocation does nothing. */
    synchronized void finishAttempt() {
        if (finished) {
            return;
        }
        finished = true;
        EndpointAddress address = requireNonNull(route).target();
        if (tried.isEmpty()) {
            tried = new LinkedHashMap<>();
            failedToConnect = new HashSet<>();
        }
        tried.put(address, describeAttempt());
        switch (outcome) {
            case FAILED_AT_ONCE, TIMED_OUT -> failedToConnect.add(address.key());
            case UNKNOWN, WRONG_ROLE, UNAVAILABLE -> rejectedByClient = true;
            case DRAINING -> {}
        }
        if (outcome == Outcome.TIMED_OUT) {
            timeouts++;
            if (!timeoutShortened) {
                usedFullTimeout = true;
            } else if (timedOutEarly == null) {
                timedOutEarly = address;
            }
        }
        boolean failed = failedToConnect.contains(address.key()) || outcome == Outcome.UNAVAILABLE;
        boolean lowersLimit = priorityLimit == null || address.priority() < priorityLimit.priority();
        if (failed && lowersLimit && router.hosts.holdsPriority(address.key(), affinity.policy)) {
            priorityLimit = address;
        }
    }

    private String describeAttempt() {
        return switch (outcome) {
            case FAILED_AT_ONCE, TIMED_OUT -> requireNonNull(failure);
            case WRONG_ROLE -> "the server has the wrong role";
            case UNAVAILABLE -> "the server is unavailable";
            case DRAINING -> "new connections began to go elsewhere";
            case UNKNOWN -> "the client did not accept the server";
        };
    }

    synchronized boolean hasTimedOutTooOften() {
        return timeouts >= MAX_TIMEOUTS;
    }

    /** Returns the best address that the call may still try, among those that pass the test. */
    synchronized Optional<EndpointAddress> nextAddress(Selection selection, Predicate<EndpointAddress> test) {
        if (order == null || !selection.equals(orderedSelection)) {
            orderedSelection = selection;
            order = new ArrayDeque<>(selection.failoverOrder(router.random()));
        }
        while (!order.isEmpty() && wasTried(order.element())) {
            order.remove();
        }
        return order.stream()
                .filter(address -> mayTry(address, selection) && test.test(address))
                .findFirst();
    }

    private boolean mayTry(EndpointAddress address, Selection selection) {
        boolean beyondLimit = priorityLimit != null
                && selection.isListed(priorityLimit.key())
                && address.priority() > priorityLimit.priority();
        return selection.isAllowed(address) && !beyondLimit && !wasTried(address);
    }

    private boolean wasTried(EndpointAddress address) {
        return failedToConnect.contains(address.key()) || tried.containsKey(address);
    }

    /**
     * Gives the address that timed out early the rest of the client's connect timeout, since the alternatives came to nothing.
     * Returns null if there is no such address, or if the call has already waited for a whole connect timeout.
     */
    synchronized @Nullable ServiceRoute startSecondAttempt(Selection selection) {
        if (usedFullTimeout || timedOutEarly == null || !selection.isListed(timedOutEarly.key())) {
            return null;
        }
        usedFullTimeout = true;
        ServiceRoute second = startAttempt(timedOutEarly, selection);
        isSecondAttempt = true;
        return second;
    }

    /** Starts the one retry that a call may have, if another address suits it and the budget allows it. */
    synchronized Optional<Route> startRetry(RetryBudget budget) {
        if (retried) {
            return Optional.empty();
        }
        retried = true;
        finishAttempt();
        String failedKey = requireNonNull(route).target().key();
        Selection selection = currentSelection();
        // A response, even a 503, is worth more than a retry on an address that is ejected.
        boolean acceptsEjected = connectionBroke;
        return nextAddress(
                        selection,
                        other -> !other.key().equals(failedKey)
                                && !other.address().isUnresolved()
                                && (acceptsEjected || selection.healthOf(other.key()) == Health.HEALTHY))
                .filter(other -> budget.tryRetry(router.hosts.now()))
                .map(other -> startAttempt(other, selection));
    }

    /** Lists the addresses that were tried, each with what went wrong. */
    synchronized String describeAttempts() {
        String described = tried.entrySet().stream()
                .limit(MAX_DESCRIBED_ATTEMPTS)
                .map(attempt -> attempt.getKey().label() + " (" + attempt.getValue() + ")")
                .collect(Collectors.joining(", "));
        if (tried.size() > MAX_DESCRIBED_ATTEMPTS) {
            return described + " and " + (tried.size() - MAX_DESCRIBED_ATTEMPTS) + " more";
        }
        return described;
    }
}
