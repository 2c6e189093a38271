package io.github.dnsdiscovery.internal.routing;

import static io.github.dnsdiscovery.internal.routing.AddressHealth.NEVER;
import static io.github.dnsdiscovery.internal.routing.AddressHealth.SECOND;

import io.github.dnsdiscovery.internal.loop.Backoff;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** When one address is probed, and its budget. It lives on the scheduler, but for what clients report. */
final class ProbeSchedule {

    /** Which probes are limited between two connections of a client's own. MySQL and MariaDB ban a host after 100 connections without a login. */
    enum Budget {
        /** The service is a cache or a broker. */
        NONE,
        /** The service could be a database, but {@code check-interval} is taken as the user set it. */
        EXCEPT_CHECKS,
        /** The service is a database. */
        ALL
    }

    /** How many probes may succeed before further ones are a minute apart. Checks are counted by themselves. */
    private static final int BUDGET = 30;

    /** How many checks of a database may succeed before further ones are a minute apart. */
    private static final int PROMPT_CHECKS = 20;

    /** How many checks of a database may succeed between two logins. An idle pool may make none for hours, so even one a minute would lead to a ban. */
    private static final int MAX_CHECKS = 60;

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

    /** When a probe or check last succeeded. */
    long lastSuccess = -MINUTE;

    /** When a probe that counts in {@link #BUDGET} last succeeded. */
    private long lastTaken = -MINUTE;

    private long notBefore;

    /** Whether something has cast doubt on the address since its last probe. */
    volatile boolean suspected;

    /** Whether a client that is connected to it has another address to go to. */
    boolean clientHasAlternative;

    /** Whether a client of ours has connected. A server's count of failed connections outlives our process, and only a login resets it. */
    private volatile boolean loginSeen;

    private final AtomicInteger taken = new AtomicInteger();
    private final AtomicInteger checks = new AtomicInteger();
    private final AtomicInteger recoveries = new AtomicInteger();

    /** The client has made a connection of its own. */
    void refill() {
        if (!loginSeen) {
            loginSeen = true;
        }
        if (taken.get() + checks.get() + recoveries.get() > 0) {
            taken.set(0);
            checks.set(0);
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
                && (!listed || hasBudgetForSlowCall(now));
    }

    boolean hasBudgetForSlowCall(long now) {
        return taken.get() < BUDGET - RESERVE || now - lastTaken >= MINUTE;
    }

    /** Whether a probe may start. Only an error in the JVM loses a result, so one that is a minute old is given up. */
    boolean isIdle(long now) {
        return underWay == null ? now >= notBefore : now - started >= MINUTE;
    }

    /** Whether the address is ejected or under suspicion, and is to be probed for that now. */
    boolean isProbeDue(AddressHealth address, long now) {
        boolean recovering = address.state.isOutOfReach()
                && now - Math.max(ended, address.ejectedAt) >= RECOVERY.after(recoveries.get());
        return (recovering || isUrgent(address, now) || underWay != null) && isAffordable(now);
    }

    /** @param interval the {@code check-interval}, or NEVER */
    boolean isCheckDue(AddressHealth address, long interval, Budget budget, long now) {
        if (interval == NEVER || address.state == Health.SICK || (started >= 0 && now - ended < interval)) {
            return false;
        }
        if (budget != Budget.ALL) {
            return true;
        }
        return loginSeen
                && (checks.get() < PROMPT_CHECKS || (checks.get() < MAX_CHECKS && now - lastSuccess >= MINUTE));
    }

    /** Whether a caller waits for the verdict. */
    boolean isUrgent(AddressHealth address, long now) {
        boolean dying = address.silentSince != NEVER
                && !address.connections.isEmpty()
                && (address.state == Health.IN_DOUBT || clientHasAlternative);
        return (suspected || dying) && now - started >= SECOND;
    }

    void end(boolean wasOutOfReach, long now) {
        underWay = null;
        suspected = false;
        ended = now;
        if (wasOutOfReach) {
            recoveries.incrementAndGet();
        }
    }

    /** Ends a probe that could not be made. It is no verdict, and the next try comes a second later at the soonest. */
    void abandon() {
        underWay = null;
        notBefore = started + SECOND;
    }

    /** Counts a connection that the server accepted, and on which it saw no login. */
    void succeeded(boolean check, Budget budget, long now) {
        lastSuccess = now;
        if (check) {
            checks.updateAndGet(count -> Math.min(count + 1, MAX_CHECKS));
        } else if (budget != Budget.NONE) {
            lastTaken = now;
            taken.incrementAndGet();
        }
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
