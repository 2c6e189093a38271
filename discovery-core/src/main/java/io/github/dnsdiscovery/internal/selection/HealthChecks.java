package io.github.dnsdiscovery.internal.selection;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Tries connections in the background: to ejected endpoints until they are back, and with an interval to all. */
public final class HealthChecks {
    private static final long SECOND = 1_000_000_000L;
    private static final long FIRST_BACK_OFF = SECOND / 2;
    private static final long LAST_BACK_OFF = 5 * SECOND;
    private static final long FIRST_BLIND_PAUSE = 10 * SECOND;

    /** An endpoint that lasts this long starts again with the shortest pauses. */
    private static final long FORGIVEN_AFTER = 60 * SECOND;

    /** Past any name lookup and connect timeout: only an error in the JVM loses a result. */
    private static final long RESULT_LOST_AFTER = 60 * SECOND;

    private static final int MOST_AT_ONCE = 64;
    private static final long NEVER = Long.MAX_VALUE;

    private final Ejections ejections;
    private final Scheduler scheduler;
    private final Connector connector;
    private final long interval;
    private final Scheduler.Timer timer;
    private final Map<String, Check> checks = new HashMap<>();
    private long lastSuccess = -1;
    private boolean running;

    /** {@code interval} is in nanoseconds, and 0 for none. All but this runs on the scheduler. */
    public HealthChecks(Ejections ejections, Scheduler scheduler, Connector connector, long interval) {
        this.ejections = ejections;
        this.scheduler = scheduler;
        this.connector = connector;
        this.interval = interval;
        this.timer = scheduler.newTimer(this::step);
    }

    /** Call it again when the endpoints or the ejections have changed. */
    public void setRunning(boolean run) {
        running = run;
        wake();
    }

    private void wake() {
        if (running) {
            timer.set(0);
        } else {
            timer.cancel();
        }
    }

    private void step() {
        timer.set(SECOND);
        long now = scheduler.nanoTime();
        Map<String, DiscoveredEndpoint> addresses = ejections.addresses();
        Set<String> ejected = ejections.reasons().keySet();
        checks.keySet().retainAll(addresses.keySet());
        addresses.forEach((address, endpoint) -> checks.computeIfAbsent(address, absent -> new Check(endpoint, now))
                .update(ejected.contains(address), now));
        if (checks.values().stream()
                .anyMatch(check -> check.ejected && lastSuccess < check.ejectedAt && now >= check.due)) {
            // One that the client can reach shows whether these connections get through at all.
            checks.values().stream()
                    .filter(check -> !check.ejected && !check.underWay)
                    .min(Comparator.comparingLong(check -> check.started))
                    .ifPresent(check -> check.due = now);
        }
        long free = MOST_AT_ONCE
                - checks.values().stream()
                        .filter(check -> check.underWay && now < check.due)
                        .count();
        checks.values().stream()
                .filter(check -> check.due <= now)
                .sorted(Comparator.comparingLong(check -> check.due))
                .limit(Math.max(0, free))
                .toList()
                .forEach(Check::start);
        long next = checks.values().stream().mapToLong(check -> check.due).min().orElse(NEVER);
        if (next == NEVER) {
            timer.cancel();
        } else {
            timer.set(next > now ? next - now : SECOND / 10);
        }
    }

    private final class Check {
        private final DiscoveredEndpoint endpoint;
        private final boolean periodic;
        long due;
        long started = -1;
        boolean underWay;
        boolean ejected;
        long ejectedAt;
        private long failedAt = -1;
        private long restoredAt = -FORGIVEN_AFTER;
        private int relapses;
        private int failures;

        Check(DiscoveredEndpoint endpoint, long now) {
            this.endpoint = endpoint;
            this.periodic = interval > 0 && !"udp".equals(endpoint.uri().getScheme());
            this.due = periodic ? now : NEVER;
        }

        void update(boolean isEjected, long now) {
            if (isEjected && !ejected) {
                relapses = now - restoredAt < FORGIVEN_AFTER ? Math.min(relapses + 1, 5) : 0;
                failures = relapses;
                ejectedAt = now;
                ejected = true;
                due = underWay ? due : now + backOff();
            }
        }

        private long backOff() {
            return Math.min(
                    FIRST_BACK_OFF << Math.min(failures, 4),
                    periodic ? Math.min(interval, LAST_BACK_OFF) : LAST_BACK_OFF);
        }

        void start() {
            long attempt = scheduler.nanoTime();
            started = attempt;
            underWay = true;
            due = attempt + RESULT_LOST_AFTER;
            connector.tryConnection(endpoint.host(), endpoint.port(), failure -> {
                if (started == attempt) {
                    ended(failure);
                }
            });
        }

        private void ended(Optional<String> failure) {
            long now = scheduler.nanoTime();
            underWay = false;
            wake();
            if (failure.isEmpty()) {
                lastSuccess = now;
            } else {
                failures++;
                failedAt = now;
            }
            // A connection from before the ejection proves nothing.
            if (ejected && (failure.isEmpty() ? started >= ejectedAt : isBlind(now))) {
                ejected = false;
                restoredAt = now;
                ejections.restore(endpoint.hostAndPort());
            } else if (failure.isPresent() && periodic) {
                ejections.eject(endpoint.hostAndPort(), "a check took no connection (" + failure.get() + ")");
            }
            due = ejected ? now + backOff() : periodic ? now + interval : NEVER;
        }

        /** Behind a proxy no direct connection succeeds, so there a growing pause must do. */
        private boolean isBlind(long now) {
            return !periodic
                    && lastSuccess < ejectedAt
                    && now - ejectedAt >= FIRST_BLIND_PAUSE << relapses
                    && checks.values().stream().anyMatch(other -> !other.ejected && other.failedAt >= ejectedAt);
        }
    }
}
