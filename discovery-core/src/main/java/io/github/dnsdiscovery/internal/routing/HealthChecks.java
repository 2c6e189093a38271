package io.github.dnsdiscovery.internal.routing;

import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.refresh.RefreshContext;
import java.io.IOException;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * Tries connections in the background: to ejected addresses until they are back, to those in doubt, and with an interval
 * to all. A target with no address gets no probe, and so no verdict. All of it runs on the scheduler.
 */
final class HealthChecks {

    private static final long FIRST_BLIND_PAUSE = 10 * Probe.SECOND;

    /** They cost a socket each, and no thread. */
    private static final int MOST_AT_ONCE = 256;

    private final Ejections ejections;
    private final RefreshContext context;
    private final long interval;
    private final Consumer<String> onFailure;
    private final Predicate<String> hasConnections;
    private final Scheduler.Timer timer;
    private final Map<String, Probe> probes = new HashMap<>();
    private final Map<String, String> failed = new HashMap<>();
    private RouteTable seen = RouteTable.BEFORE_FIRST_LOOKUP;
    private long lastSuccess = -1;
    private boolean running;

    /** @param interval in nanoseconds; 0 for none */
    HealthChecks(
            Ejections ejections,
            RefreshContext context,
            long interval,
            Consumer<String> onFailure,
            Predicate<String> hasConnections) {
        this.ejections = ejections;
        this.context = context;
        this.interval = interval;
        this.onFailure = onFailure;
        this.hasConnections = hasConnections;
        this.timer = context.scheduler().newTimer(this::step);
    }

    void setRunning(boolean run) {
        running = run;
        wake();
    }

    /** For when the table has changed. */
    void wake() {
        if (running) {
            timer.set(0);
        } else {
            timer.cancel();
        }
    }

    /** Probes an address at that time or sooner, and ejects it if that fails. */
    void doubt(Candidate candidate, long time) {
        if (!candidate.address().isUnresolved()) {
            Probe probe = of(candidate);
            probe.doubted = true;
            probe.wantAt(time);
            wake();
        }
    }

    /** For a failed call. However many fail, an address that takes connections gets one probe a second. */
    void doubtSoon(Candidate candidate) {
        if (!candidate.address().isUnresolved()) {
            doubt(candidate, of(candidate).ended + Probe.SECOND);
        }
    }

    Probe of(Candidate candidate) {
        return probes.computeIfAbsent(candidate.key(), absent -> new Probe(candidate.address()));
    }

    private void step() {
        timer.set(Probe.SECOND);
        long now = context.scheduler().nanoTime();
        // In one change of the table, since many checks end at once.
        ejections.eject(failed);
        follow(ejections.table(), now);
        List.copyOf(failed.keySet()).forEach(onFailure);
        failed.clear();
        callWitness(now);
        long free = MOST_AT_ONCE
                - probes.values().stream()
                        .filter(probe -> probe.underWay && now < probe.due())
                        .count();
        probes.entrySet().stream()
                .filter(entry -> entry.getValue().due() <= now)
                .sorted(Map.Entry.comparingByValue(Comparator.comparing((Probe probe) -> !probe.isUrgent(now))
                        .thenComparingLong(Probe::due)))
                .limit(Math.max(0, free))
                .toList()
                .forEach(entry -> start(entry.getKey(), entry.getValue()));
        long next = !failed.isEmpty()
                ? now
                : probes.values().stream().mapToLong(Probe::due).min().orElse(Probe.NEVER);
        if (next == Probe.NEVER) {
            timer.cancel();
        } else {
            timer.set(next > now ? next - now : failed.isEmpty() ? Probe.SECOND / 10 : 0);
        }
    }

    private void follow(RouteTable table, long now) {
        if (table.equals(seen)) {
            return;
        }
        probes.keySet().removeIf(key -> !table.isListed(key) && !hasConnections.test(key));
        probes.values().forEach(probe -> probe.interval = 0);
        for (Candidate candidate : table.all) {
            if (!candidate.address().isUnresolved()) {
                of(candidate).interval = "udp".equals(candidate.endpoint().uri().getScheme()) ? 0 : interval;
            }
        }
        probes.forEach((key, probe) -> probe.setEjected(table.isEjected(key), now));
        seen = table;
    }

    /** One that the client can reach shows whether these connections get through at all. */
    private void callWitness(long now) {
        if (probes.values().stream()
                .anyMatch(probe -> probe.isEjected() && lastSuccess < probe.ejectedAt && now >= probe.due())) {
            probes.entrySet().stream()
                    .filter(entry -> seen.isListed(entry.getKey()))
                    .map(Map.Entry::getValue)
                    .filter(probe -> !probe.isEjected() && !probe.underWay)
                    .min(Comparator.comparingLong(probe -> probe.started))
                    .ifPresent(probe -> probe.wantAt(now));
        }
    }

    private void start(String key, Probe probe) {
        long attempt = context.scheduler().nanoTime();
        probe.start(attempt);
        context.connector().tryConnection(probe.address, failure -> {
            if (probe.started == attempt) {
                ended(key, probe, failure);
            }
        });
    }

    private void ended(String key, Probe probe, Optional<IOException> failure) {
        long now = context.scheduler().nanoTime();
        boolean judges = probe.doubted || probe.interval > 0 || probe.isEjected();
        probe.end(failure.isEmpty(), now);
        lastSuccess = failure.isEmpty() ? now : lastSuccess;
        wake();
        // A connection from before the ejection proves nothing.
        if (probe.isEjected() && (failure.isEmpty() ? probe.started >= probe.ejectedAt : isBlind(probe, now))) {
            ejections.restore(key);
        } else if (failure.isPresent() && judges) {
            failed.put(key, "a check took no connection (" + Causes.name(failure.get()) + ")");
        }
    }

    /** Behind a proxy no direct connection succeeds, so there a growing pause must do. */
    private boolean isBlind(Probe probe, long now) {
        return probe.interval == 0
                && lastSuccess < probe.ejectedAt
                && now - probe.ejectedAt >= FIRST_BLIND_PAUSE << probe.relapses
                && probes.values().stream()
                        .anyMatch(other -> !other.isEjected() && other.failures > 0 && other.ended >= probe.ejectedAt);
    }
}
