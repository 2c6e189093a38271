package io.github.dnsdiscovery.internal.refresh;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.internal.lookup.LookupSession;
import io.github.dnsdiscovery.internal.lookup.Outcome;
import io.github.dnsdiscovery.internal.lookup.Target;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.scheme.RefreshRule;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Looks one service up again and again. Everything here runs on the scheduler. */
final class RefreshLoop {

    private final Target target;
    private final RefreshContext context;
    private final Scheduler scheduler;
    private final Holdings holdings;
    private final @Nullable SnapshotKeeper snapshot;
    private final LookupStats stats;
    private final Consumer<View> readers;
    private final CompletableFuture<Boolean> firstLookup = new CompletableFuture<>();
    private @Nullable CompletableFuture<Boolean> underWay;
    private Scheduler.Alarm nextLookup = Scheduler.Alarm.NONE;
    private Scheduler.Alarm expiry = Scheduler.Alarm.NONE;
    private long due;
    private int failures;
    private boolean running;

    RefreshLoop(Target target, RefreshContext context, LookupStats stats, Consumer<View> readers) {
        this.target = target;
        this.context = context;
        this.scheduler = context.scheduler();
        this.holdings = new Holdings(target, context.random());
        this.snapshot = context.snapshots() == null ? null : new SnapshotKeeper(target, context, context.snapshots());
        this.stats = stats;
        this.readers = readers;
    }

    CompletableFuture<Boolean> firstLookup() {
        return firstLookup;
    }

    void run(boolean run) {
        if (running != run) {
            running = run;
            if (underWay == null) {
                publish();
            }
        }
    }

    /** Starts a lookup, or joins the one under way. */
    CompletableFuture<Boolean> lookUp() {
        CompletableFuture<Boolean> done = underWay;
        if (done == null) {
            done = new CompletableFuture<>();
            underWay = done;
            nextLookup.cancel();
            long start = scheduler.nanoTime();
            Futures.then(
                    LookupSession.run(target, target.network().open(), holdings.history(), scheduler, context.random()),
                    outcome -> {
                        stats.record(outcome, scheduler.nanoTime() - start);
                        ended(outcome);
                    });
        }
        return done;
    }

    private void ended(Outcome outcome) {
        if (outcome instanceof Outcome.Good good) {
            succeeded(good);
        } else if (snapshot != null && failures == 0 && holdings.history().first()) {
            Futures.then(snapshot.restore(), stored -> {
                stored.ifPresent(good -> holdings.accept(good, scheduler));
                failed((Outcome.Failed) outcome);
            });
        } else {
            failed((Outcome.Failed) outcome);
        }
    }

    private void succeeded(Outcome.Good good) {
        boolean changed = holdings.accept(good, scheduler);
        if (snapshot != null) {
            snapshot.save(good, changed);
        }
        expiry.cancel();
        RefreshRule rule = target.rule();
        failures = good.partialFailure() == null ? 0 : failures + 1;
        long delay = rule.afterSuccess(good.ttl(), context.random());
        // An endpoint leaves only on the word of a fresh answer, so there is a lookup when its grace ends.
        delay = Math.min(delay, Math.max(rule.min(), holdings.untilFirstRemoval(scheduler.nanoTime())));
        if (failures > 0) {
            delay = Math.min(delay, rule.afterFailure(failures, context.random()));
        }
        finish(good.found().noRescan() == null ? delay : RefreshRule.FOREVER);
    }

    private void failed(Outcome.Failed failed) {
        holdings.fail(failed, scheduler.nanoTime());
        expiry.cancel();
        long left = holdings.untilExpiry(scheduler.nanoTime());
        if (left < RefreshRule.FOREVER / 2) {
            expiry = scheduler.schedule(left, () -> {
                holdings.expire();
                if (running) {
                    readers.accept(view());
                }
            });
        }
        finish(target.rule().afterFailure(++failures, context.random()));
    }

    private void finish(long delay) {
        CompletableFuture<Boolean> done = requireNonNull(underWay);
        underWay = null;
        due = delay >= RefreshRule.FOREVER ? Long.MAX_VALUE : scheduler.nanoTime() + delay;
        publish();
        firstLookup.complete(true);
        done.complete(true);
    }

    private void publish() {
        nextLookup.cancel();
        if (isScheduled()) {
            nextLookup = scheduler.schedule(due - scheduler.nanoTime(), this::lookUpWhenDue);
        }
        readers.accept(view());
    }

    private void lookUpWhenDue() {
        var unused = lookUp();
    }

    private boolean isScheduled() {
        return running && due != Long.MAX_VALUE;
    }

    private View view() {
        return holdings.view(isScheduled() ? scheduler.now().plusNanos(Math.max(0, due - scheduler.nanoTime())) : null);
    }
}
