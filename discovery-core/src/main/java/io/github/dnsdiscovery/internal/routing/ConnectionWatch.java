package io.github.dnsdiscovery.internal.routing;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.Lease;
import io.github.dnsdiscovery.internal.loop.Failures;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.refresh.RefreshContext;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Knows a service's open connections. It tells those whose address has left, and has a silent server checked. */
final class ConnectionWatch {

    private static final long SWEEP_INTERVAL = Probe.SECOND / 5;

    /** So that a client with a lease per call does not wake the loop for each. */
    private static final long LINGER = 10 * Probe.SECOND;

    private final Ejections ejections;
    private final RefreshContext context;
    private final Scheduler.Timer timer;
    private final Function<Candidate, AddressWatch> newWatch;
    private final Set<OpenConnection> open = ConcurrentHashMap.newKeySet();
    private final Map<String, AddressWatch> addresses = new HashMap<>();
    private volatile boolean sweeping;
    private long lastInUse;

    /** Completes when all that were told to drain have heard. */
    private CompletableFuture<Void> drained = completedFuture(null);

    ConnectionWatch(Ejections ejections, RefreshContext context, Function<Candidate, AddressWatch> newWatch) {
        this.ejections = ejections;
        this.context = context;
        this.newWatch = newWatch;
        this.timer = context.scheduler().newTimer(this::sweep);
    }

    long now() {
        return context.scheduler().nanoTime();
    }

    Lease add(Candidate candidate, RouteTable drawnFrom, Runnable drain, Runnable abort) {
        OpenConnection connection = new OpenConnection(candidate, drawnFrom, drain, abort, this);
        open.add(connection);
        if (!sweeping || connection.mustLeave(ejections.table())) {
            context.scheduler().execute(this::start);
        }
        return connection;
    }

    void remove(OpenConnection connection) {
        open.remove(connection);
    }

    Map<String, Long> countByAddress() {
        return open.stream()
                .collect(Collectors.groupingBy(connection -> connection.candidate.key(), Collectors.counting()));
    }

    /** A client got through to an address that was ejected. */
    void reached(Candidate candidate) {
        ejections.restore(candidate.key());
    }

    // The rest runs on the scheduler.

    boolean hasConnections(String key) {
        return addresses.containsKey(key);
    }

    void wake() {
        if (!open.isEmpty()) {
            start();
        }
    }

    private void start() {
        sweeping = true;
        lastInUse = now();
        timer.set(0);
    }

    /** Tells the connections that must leave, without waiting for the next sweep. */
    void drainDeparted() {
        RouteTable table = ejections.table();
        for (OpenConnection connection : open) {
            if (!connection.draining && connection.mustLeave(table)) {
                drained = CompletableFuture.allOf(
                        drained,
                        CompletableFuture.runAsync(connection.drain, context.workers())
                                .exceptionally(ConnectionWatch::logged));
                connection.draining = true;
            }
        }
    }

    private static @Nullable Void logged(Throwable failure) {
        Failures.log(ConnectionWatch.class, "Draining a connection failed", failure);
        return null;
    }

    /** Runs a task on a worker once the connections have been told. */
    void afterDrains(Runnable task) {
        if (drained.isDone()) {
            context.workers().execute(task);
        } else {
            Futures.then(
                    drained,
                    done -> context.scheduler().execute(() -> context.workers().execute(task)));
        }
    }

    private void sweep() {
        timer.set(SWEEP_INTERVAL);
        long now = now();
        drainDeparted();
        RouteTable table = ejections.table();
        Map<String, List<OpenConnection>> byAddress =
                open.stream().collect(Collectors.groupingBy(connection -> connection.candidate.key()));
        addresses.keySet().retainAll(byAddress.keySet());
        byAddress.forEach((key, connections) -> {
            if (addresses
                    .computeIfAbsent(key, absent -> newWatch.apply(connections.get(0).candidate))
                    .isDead(connections, table, now)) {
                connections.stream().filter(connection -> connection.draining).forEach(connection -> {
                    context.workers().execute(connection.abort);
                    open.remove(connection);
                });
            }
        });
        lastInUse = byAddress.isEmpty() ? lastInUse : now;
        if (now - lastInUse > LINGER) {
            sweeping = false;
            timer.cancel();
            // One may have come just now, and seen that there was a sweep.
            wake();
        }
    }
}
