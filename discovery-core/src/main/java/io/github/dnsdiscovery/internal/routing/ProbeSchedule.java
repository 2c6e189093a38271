package io.github.dnsdiscovery.internal.routing;

import static io.github.dnsdiscovery.internal.routing.AddressHealth.NEVER;
import static io.github.dnsdiscovery.internal.routing.AddressHealth.SECOND;

import io.github.dnsdiscovery.internal.dns.Backoff;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** When one address is probed, and its budget. It lives on the scheduler, but for what clients report. */
final class ProbeSchedule {

    /** MySQL and MariaDB ban a host after 100 connections without a login. */
    private static final int BUDGET = 30;

    /** Of the budget, what slow calls leave for when one fails or the address departs. */
    private static final int RESERVE = 6;

    private static final long MINUTE = 60 * SECOND;
    private static final Backoff RECOVERY = Backoff.ofSeconds(0.5, 5);

    /** From the last word while a call waits. */
    static final Backoff STALL = Backoff.ofSeconds(3, 6);

    final Reminder stall = new Reminder(STALL);
    final Reminder departure = new Reminder(Backoff.ofSeconds(0.25, 60));

    /** Completes with the failure, if any. */
    @Nullable
    CompletableFuture<Optional<IOException>> underWay;

    long started = -MINUTE;
    long ended = -MINUTE;
    long lastTaken = -MINUTE;

    /** Whether something has cast doubt on the address since its last probe. */
    volatile boolean suspected;

    /** Since when its callers have had somewhere else to go. */
    long escapeSince = NEVER;

    private final AtomicInteger taken = new AtomicInteger();
    private final AtomicInteger recoveries = new AtomicInteger();

    /** The client has made a connection of its own. */
    void refill() {
        if (taken.get() + recoveries.get() > 0) {
            taken.set(0);
            forgive();
        }
    }

    void forgive() {
        recoveries.set(0);
    }

    boolean isAffordable(long now) {
        return taken.get() < BUDGET || now - lastTaken >= MINUTE;
    }

    boolean isDueForStall(boolean listed, long now) {
        return now - stall.since() >= STALL.first()
                && (started < stall.since() || now - started >= STALL.longest())
                && (!listed || taken.get() < BUDGET - RESERVE || now - lastTaken >= MINUTE);
    }

    /** {@code interval} is {@code check-interval}, or NEVER. */
    boolean isDue(AddressHealth address, long interval, long now) {
        if (underWay != null) {
            // Only an error in the JVM loses a result.
            return now - started >= MINUTE;
        }
        boolean checked = interval != NEVER && address.state != Health.SICK && (started < 0 || now - ended >= interval);
        boolean recovering = address.state.isOutOfReach()
                && now - Math.max(ended, address.ejectedAt) >= RECOVERY.after(recoveries.get());
        return checked || ((recovering || isUrgent(address, now)) && isAffordable(now));
    }

    /** Whether a caller waits for the verdict. */
    boolean isUrgent(AddressHealth address, long now) {
        boolean dying = address.silentSince != NEVER
                && !address.connections.isEmpty()
                && (address.state == Health.IN_DOUBT || escapeSince != NEVER);
        return (suspected || dying) && now - started >= SECOND;
    }

    void end(boolean connected, boolean wasOutOfReach, long now) {
        underWay = null;
        suspected = false;
        ended = now;
        lastTaken = connected ? now : lastTaken;
        taken.addAndGet(connected ? 1 : 0);
        recoveries.addAndGet(wasOutOfReach ? 1 : 0);
    }

    /** Comes due again and again, with growing pauses, for as long as something lasts. */
    static final class Reminder {

        private final Backoff pauses;
        private long since = NEVER;
        private long due = NEVER;
        private int times;

        Reminder(Backoff pauses) {
            this.pauses = pauses;
        }

        long since() {
            return since;
        }

        /** Says whether it has come due. {@code began} is NEVER once the thing is over. */
        boolean advance(long began, long now) {
            if (began != since) {
                since = began;
                times = 0;
                due = began == NEVER ? NEVER : began + pauses.first();
            }
            boolean isDue = now >= due;
            due = isDue ? now + pauses.after(times++) : due;
            return isDue;
        }
    }
}
