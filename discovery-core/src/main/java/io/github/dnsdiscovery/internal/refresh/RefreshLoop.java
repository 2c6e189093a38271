package io.github.dnsdiscovery.internal.refresh;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.internal.lookup.LookupResult;
import io.github.dnsdiscovery.internal.lookup.RunningLookup;
import io.github.dnsdiscovery.internal.lookup.ServiceDefinition;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.scheme.RefreshRule;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Looks one service up again and again. Everything here runs on the scheduler. */
final class RefreshLoop {

    private final ServiceDefinition definition;
    private final RefreshContext context;
    private final Scheduler scheduler;
    private final EndpointCache cache;
    private final @Nullable SnapshotPolicy snapshot;
    private final LookupStats stats;
    private final Consumer<CurrentStatus> readers;
    private final CompletableFuture<Boolean> firstLookup = new CompletableFuture<>();
    private @Nullable CompletableFuture<Boolean> underWay;
    private Scheduler.Timer nextLookup = Scheduler.Timer.NONE;
    private Scheduler.Timer expiry = Scheduler.Timer.NONE;
    private long due;
    private int failures;
    private boolean running;

    RefreshLoop(
            ServiceDefinition definition, RefreshContext context, LookupStats stats, Consumer<CurrentStatus> readers) {
        this.definition = definition;
        this.context = context;
        this.scheduler = context.scheduler();
        this.cache = new EndpointCache(definition, context.random());
        this.snapshot =
                context.snapshots() == null ? null : new SnapshotPolicy(definition, context, context.snapshots());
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
                    RunningLookup.run(
                            definition, definition.client().open(), cache.history(), scheduler, context.random()),
                    outcome -> {
                        stats.record(outcome, scheduler.nanoTime() - start);
                        ended(outcome);
                    });
        }
        return done;
    }

    private void ended(LookupResult outcome) {
        if (outcome instanceof LookupResult.Success good) {
            succeeded(good);
        } else if (snapshot != null && failures == 0 && cache.history().first()) {
            Futures.then(snapshot.restore(), stored -> {
                stored.ifPresent(good -> cache.accept(good, scheduler));
                failed((LookupResult.Failure) outcome);
            });
        } else {
            failed((LookupResult.Failure) outcome);
        }
    }

    private void succeeded(LookupResult.Success good) {
        boolean changed = cache.accept(good, scheduler);
        if (snapshot != null) {
            snapshot.save(good, changed);
        }
        expiry.cancel();
        RefreshRule rule = definition.rule();
        failures = good.partialFailure() == null ? 0 : failures + 1;
        long delay = rule.afterSuccess(good.ttl(), context.random());
        // An endpoint leaves only after a fresh answer, so there is a lookup when its grace ends.
        delay = Math.min(delay, Math.max(rule.min(), cache.untilFirstRemoval(scheduler.nanoTime())));
        if (failures > 0) {
            delay = Math.min(delay, rule.afterFailure(failures, context.random()));
        }
        finish(good.found().noRescan() == null ? delay : RefreshRule.FOREVER);
    }

    private void failed(LookupResult.Failure failed) {
        cache.fail(failed, scheduler.nanoTime());
        expiry.cancel();
        long left = cache.untilExpiry(scheduler.nanoTime());
        if (left < RefreshRule.FOREVER / 2) {
            expiry = scheduler.schedule(left, () -> {
                cache.expire();
                if (running) {
                    readers.accept(status());
                }
            });
        }
        finish(definition.rule().afterFailure(++failures, context.random()));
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
        readers.accept(status());
    }

    private void lookUpWhenDue() {
        var unused = lookUp();
    }

    private boolean isScheduled() {
        return running && due != Long.MAX_VALUE;
    }

    private CurrentStatus status() {
        return cache.status(isScheduled() ? scheduler.now().plusNanos(Math.max(0, due - scheduler.nanoTime())) : null);
    }
}
