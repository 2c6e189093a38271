package io.github.dnsdiscovery.internal.routing;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** What one call has tried, and what it may still try. */
final class Failover {

    private static final int MOST_SILENT = 3;
    private static final int MOST_LISTED = 10;

    private final HealthBook book;
    private final RandomGenerator random;
    private final Affinity affinity;
    private final Set<CallRoute> tries = new LinkedHashSet<>();
    private final Set<Candidate> tried = new HashSet<>();
    private final Set<String> unconnected = new HashSet<>();
    private final Deque<Candidate> order = new ArrayDeque<>();
    private @Nullable RouteTable drawnFrom;

    /** The best that it has tried and that holds its priority, even if it has come back since. */
    private @Nullable Candidate holder;

    private int silent;
    private boolean waitedInFull;
    private @Nullable Candidate cutShort;
    volatile boolean repeated;

    /** Whether it has turned away from a server that took its connection, for that server's role say. */
    volatile boolean choosy;

    Failover(HealthBook book, RandomGenerator random, Affinity affinity) {
        this.book = book;
        this.random = random;
        this.affinity = affinity;
    }

    synchronized void leave(CallRoute route) {
        if (!tries.add(route)) {
            return;
        }
        Candidate candidate = route.candidate;
        tried.add(candidate);
        CallRoute.Outcome outcome = route.outcome;
        if (outcome == CallRoute.Outcome.REFUSED || outcome == CallRoute.Outcome.SILENT) {
            unconnected.add(candidate.key());
        }
        if (outcome == CallRoute.Outcome.SILENT) {
            silent++;
            waitedInFull |= !route.hurried;
            cutShort = cutShort == null ? candidate : cutShort;
        }
        boolean failed = unconnected.contains(candidate.key()) || outcome == CallRoute.Outcome.UNAVAILABLE;
        boolean holds = isInGrace(candidate) || (affinity.sessions && book.stateOf(candidate.key()) == Health.CROWDED);
        if (failed && holds && (holder == null || candidate.priority() < holder.priority())) {
            holder = candidate;
        }
        choosy |= outcome == CallRoute.Outcome.UNKNOWN
                || outcome == CallRoute.Outcome.WRONG_ROLE
                || outcome == CallRoute.Outcome.UNAVAILABLE;
    }

    private boolean isInGrace(Candidate candidate) {
        AddressHealth address = book.addresses.get(candidate.key());
        return address != null && book.now() < address.graceEnds(book.failoverAfter);
    }

    synchronized boolean hasWaitedEnough() {
        return silent >= MOST_SILENT;
    }

    /** The best that is left of those that pass the test. */
    synchronized Optional<Candidate> best(RouteTable table, Predicate<Candidate> test) {
        if (!table.equals(drawnFrom)) {
            drawnFrom = table;
            order.clear();
            order.addAll(table.failoverOrder(random));
        }
        int lastOpen = holder != null && table.isListed(holder.key()) ? holder.priority() : Integer.MAX_VALUE;
        while (!order.isEmpty() && isSpent(order.element())) {
            order.remove();
        }
        return order.stream()
                .filter(other -> !isSpent(other) && other.priority() <= lastOpen && test.test(other))
                .findFirst();
    }

    private boolean isSpent(Candidate candidate) {
        return tried.contains(candidate) || unconnected.contains(candidate.key());
    }

    /** Whether the call could go elsewhere, should this address turn out silent. */
    synchronized boolean hasAlternativeTo(Candidate current) {
        RouteTable table = book.table(affinity);
        return silent + 1 < MOST_SILENT
                && best(table, other -> !other.key().equals(current.key()))
                        .filter(other -> table.isInReach(other)
                                && (other.priority() <= current.priority() || !isInGrace(current)))
                        .isPresent();
    }

    /** The address that was given up early for an alternative that came to nothing. It gets the rest of its time, once. */
    synchronized @Nullable Candidate takeCutShort(RouteTable table) {
        Candidate again = waitedInFull || cutShort == null || !table.isListed(cutShort.key()) ? null : cutShort;
        waitedInFull = true;
        return again;
    }

    @Override
    public synchronized String toString() {
        List<String> labels = tries.stream().map(CallRoute::toString).distinct().toList();
        return labels.size() <= MOST_LISTED
                ? labels.toString()
                : labels.subList(0, MOST_LISTED) + " and " + (labels.size() - MOST_LISTED) + " more";
    }
}
