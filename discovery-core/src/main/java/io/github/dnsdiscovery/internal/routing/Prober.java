package io.github.dnsdiscovery.internal.routing;

import static io.github.dnsdiscovery.internal.routing.AddressHealth.NEVER;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.address.ReResolutionThrottle;
import io.github.dnsdiscovery.internal.refresh.RefreshContext;
import io.github.dnsdiscovery.internal.routing.AddressHealth.Evidence;
import io.github.dnsdiscovery.internal.scheme.RefreshRule;
import io.github.dnsdiscovery.internal.socket.Connector;
import io.github.dnsdiscovery.internal.spi.Causes;
import java.io.IOException;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Makes the probes of a service that are due, and reports what they find. It runs on the scheduler. */
final class Prober {

    /** They cost a socket each, and no thread. */
    private static final int MOST_AT_ONCE = 256;

    boolean running;

    private enum Purpose {
        /** The address is ejected or under suspicion, or a client asked. */
        PROBE,
        /** The {@code check-interval} has passed. */
        CHECK,
        /** The address is healthy, and shows whether anything gets through while another is unreachable. */
        WITNESS
    }

    private final AtomicReference<ProbeSchedule.Budget> budget =
            new AtomicReference<>(ProbeSchedule.Budget.EXCEPT_CHECKS);
    private final HealthBook book;
    private final ReResolutionThrottle reasking;
    private final Connector connector;
    private final Runnable wake;
    private final long interval;
    private long lastTaken = -1;
    private long lastWitnessFailure = -1;
    private boolean witnessWanted;

    /** The kinds of client that are connected to a silent address, and for which no other address has answered since. */
    private final Set<Affinity.Priorities> alternativeWanted = EnumSet.noneOf(Affinity.Priorities.class);

    Prober(ServiceSpec spec, HealthBook book, ReResolutionThrottle reasking, RefreshContext context, Runnable wake) {
        this.book = book;
        this.reasking = reasking;
        this.connector = context.connector();
        this.wake = wake;
        this.interval = spec.checkInterval().map(RefreshRule::nanos).orElse(NEVER);
    }

    /** On any thread. */
    void markAsDatabase() {
        budget.set(ProbeSchedule.Budget.ALL);
    }

    /** On any thread. */
    void markAsCacheOrBroker() {
        budget.compareAndSet(ProbeSchedule.Budget.EXCEPT_CHECKS, ProbeSchedule.Budget.NONE);
    }

    private ProbeSchedule.Budget budget() {
        return requireNonNull(budget.get());
    }

    /** Says whether there will be more to do. */
    boolean step(long now) {
        if (!running) {
            return false;
        }
        RouteTable table = book.table();
        List<AddressHealth> due = new ArrayList<>(0);
        AddressHealth witness = null;
        int free = MOST_AT_ONCE;
        boolean pending = interval != NEVER;
        for (AddressHealth address : book.addresses.values()) {
            ProbeSchedule probes = address.probes;
            if (address.candidate.address().isUnresolved()) {
                continue;
            }
            pending |= probes.suspected;
            if (probes.isIdle(now)
                    && (probes.isProbeDue(address, now)
                            || probes.isCheckDue(address, intervalOf(address, table), budget(), now))) {
                due.add(address);
            } else if (probes.underWay != null) {
                free--;
            } else if (!address.state.isOutOfReach()
                    && couldBeWitness(address.candidate.key())
                    && probes.isAffordable(now)
                    && (witness == null || probes.started < witness.probes.started)) {
                witness = address;
            }
        }
        witnessWanted = false;
        alternativeWanted.clear();
        due.sort(Comparator.comparing((AddressHealth address) -> !address.probes.isUrgent(address, now))
                .thenComparingLong(address -> address.probes.ended));
        due.stream()
                .limit(Math.max(0, free))
                .forEach(address ->
                        start(address, address.probes.isProbeDue(address, now) ? Purpose.PROBE : Purpose.CHECK));
        if (witness != null) {
            start(witness, Purpose.WITNESS);
        }
        return pending;
    }

    private boolean couldBeWitness(String key) {
        for (Affinity.Priorities priorities : alternativeWanted) {
            if (book.table(priorities).isOpen(key)) {
                return true;
            }
        }
        return witnessWanted && book.table().isListed(key);
    }

    private long intervalOf(AddressHealth address, RouteTable table) {
        return interval == NEVER
                        || !table.isListed(address.candidate.key())
                        || "udp".equals(address.candidate.endpoint().uri().getScheme())
                ? NEVER
                : interval;
    }

    /** For a client that waits for the result. */
    CompletableFuture<Optional<IOException>> probeNow(Candidate candidate) {
        AddressHealth address = book.addresses.get(candidate.key());
        if (address == null || candidate.address().isUnresolved()) {
            return completedFuture(
                    Optional.of(new UnknownHostException(candidate.label() + " is no address of the service")));
        }
        if (address.probes.underWay == null && address.probes.isAffordable(book.now())) {
            start(address, Purpose.PROBE);
        }
        return requireNonNullElse(address.probes.underWay, completedFuture(Optional.empty()));
    }

    /** A witness only shows whether anything gets through, and is judged by its own failure only where that is known to be possible. */
    private void start(AddressHealth address, Purpose purpose) {
        CompletableFuture<Optional<IOException>> result = new CompletableFuture<>();
        ProbeSchedule probes = address.probes;
        probes.underWay = result;
        long started = book.now();
        probes.started = started;
        connector.tryConnection(address.candidate.address(), failure -> {
            try {
                if (result.isDone()) {
                    answeredLate(address, started, failure.orElse(null));
                } else if (probes.started == started) {
                    ended(address, purpose, failure.orElse(null));
                }
            } finally {
                // A client that waits for the result then tries the address itself.
                result.complete(failure.filter(cause -> !(cause instanceof Connector.NotAttempted)));
            }
        });
    }

    /** An answer after the timeout, even a refusal, shows that the host is alive. */
    private void answeredLate(AddressHealth address, long started, @Nullable IOException failure) {
        if (failure == null) {
            address.probes.succeeded(false, budget(), book.now());
        }
        if (address.state.isSilent() && (failure == null || Causes.isRefusal(failure, true))) {
            book.report(address, failure == null ? Evidence.HEARD : Evidence.REFUSED, started);
        }
    }

    private void ended(AddressHealth address, Purpose purpose, @Nullable IOException failure) {
        long now = book.now();
        ProbeSchedule probes = address.probes;
        if (failure instanceof Connector.NotAttempted) {
            probes.abandon();
            return;
        }
        boolean witness = purpose == Purpose.WITNESS && !probes.suspected && !book.direct;
        probes.end(address.state.isOutOfReach(), now);
        wake.run();
        if (failure == null) {
            probes.succeeded(purpose == Purpose.CHECK, budget(), now);
            connected(address, now);
        } else if (witness) {
            lastWitnessFailure = now;
        } else {
            failed(address, failure, now);
        }
    }

    /** After a fault in our own network, a standby must not be back before its primary. So the first to answer waits for one more probe. */
    private void connected(AddressHealth address, long now) {
        List<AddressHealth> better =
                book.table().hasUsable() || !address.state.isSilent() || lastTaken >= address.ejectedAt
                        ? List.of()
                        : book.addresses.values().stream()
                                .filter(other -> other.state.isSilent()
                                        && other.candidate.priority() < address.candidate.priority())
                                .toList();
        lastTaken = now;
        book.direct = true;
        better.forEach(other -> other.probes.suspected = true);
        address.probes.suspected = !better.isEmpty();
        book.report(address, better.isEmpty() ? Evidence.CONNECTED : Evidence.HEARD, address.probes.started);
    }

    private void failed(AddressHealth address, IOException failure, long now) {
        book.report(
                address,
                Causes.isRefusal(failure, true) ? Evidence.REFUSED : Evidence.PROBE_UNANSWERED,
                address.probes.started,
                address.state == Health.WELL ? "a check took no connection (" + Causes.name(failure) + ")" : "");
        if (!book.table().isListed(address.candidate.key())) {
            return;
        }
        boolean blind = interval == NEVER && !book.direct;
        if (blind && lastWitnessFailure >= address.ejectedAt && now >= address.pauseEnds) {
            book.report(address, Evidence.PARDONED, now);
        }
        if (blind) {
            witnessWanted = true;
        }
        if (address.state.isSilent()) {
            address.connections.stream()
                    .filter(connection -> connection.alternativeSince == NEVER)
                    .forEach(connection -> alternativeWanted.add(connection.priorities()));
        }
        // While another address serves, a dead one is no reason to keep asking.
        if (!book.everyClientHasUsableAddress()) {
            reasking.failed(List.of(address.candidate.endpoint().host()));
        }
    }
}
