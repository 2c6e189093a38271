package io.github.dnsdiscovery.internal.refresh;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.lookup.LookupMemory;
import io.github.dnsdiscovery.internal.lookup.LookupResult;
import io.github.dnsdiscovery.internal.lookup.PreviousLookup;
import io.github.dnsdiscovery.internal.lookup.RunningLookup;
import io.github.dnsdiscovery.internal.lookup.ServiceDefinition;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.scheme.RefreshRule;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Looks one service up again and again, on the scheduler. Events only note what happened and set one timer, whose task
 * does whatever is due. That task sets the timer again first, so a step that throws is simply taken again.
 */
final class RefreshLoop implements LookupMemory {
    private static final long RETRY_STEP = Duration.ofSeconds(1).toNanos();

    /** Announcements come in bursts. */
    private static final long ANNOUNCEMENT_DELAY = Duration.ofMillis(200).toNanos();

    private static final long NEVER = Long.MAX_VALUE;

    private final ServiceDefinition definition;
    private final RefreshContext context;
    private final Scheduler scheduler;
    private final Scheduler.Timer timer;
    private final EndpointCache cache;
    private final @Nullable SnapshotPolicy snapshot;
    private final LookupStats stats;
    private final Consumer<CurrentStatus> readers;
    private final CompletableFuture<Boolean> ready = new CompletableFuture<>();
    private @Nullable CompletableFuture<LookupResult> lookup;
    private @Nullable CompletableFuture<Boolean> refreshed;
    private long lookupStart;
    private long due;
    private int failures;
    private boolean running;
    private boolean cancelled;
    private boolean announcedMeanwhile;
    private boolean mayUseSnapshot;
    private boolean hasResult;
    private boolean unpublished;

    RefreshLoop(
            ServiceDefinition definition, RefreshContext context, LookupStats stats, Consumer<CurrentStatus> readers) {
        this.definition = definition;
        this.context = context;
        this.scheduler = context.scheduler();
        this.timer = scheduler.newTimer(this::step);
        this.cache = new EndpointCache(definition, context.random());
        this.snapshot = context.snapshots() == null || !definition.client().isEnabled()
                ? null
                : new SnapshotPolicy(definition, context, context.snapshots());
        this.mayUseSnapshot = snapshot != null;
        this.stats = stats;
        this.readers = readers;
    }

    /** Completes when there is a first result, from DNS or the snapshot. */
    CompletableFuture<Boolean> ready() {
        return ready;
    }

    void setRunning(boolean run) {
        if (running != run && !cancelled) {
            running = run;
            unpublished = hasResult;
            timer.set(0);
            if (run) {
                definition.client().announcements().listen(this::announced);
            } else {
                definition.client().announcements().stopListening();
            }
        }
    }

    /** Starts a lookup, or joins the one under way. */
    CompletableFuture<Boolean> refresh() {
        if (cancelled) {
            return completedFuture(true);
        }
        if (lookup == null) {
            definition.client().announcements().askAgain();
            start();
        }
        if (refreshed == null) {
            refreshed = new CompletableFuture<>();
        }
        return refreshed;
    }

    /** Leaves nothing on the scheduler that refers to the service. */
    void cancel() {
        setRunning(false);
        cancelled = true;
        if (lookup != null) {
            lookup.complete(LookupResult.Failure.of("cancelled"));
            lookup = null;
        }
        timer.set(0);
    }

    @Override
    public PreviousLookup previous() {
        return cache.previous();
    }

    @Override
    public CompletableFuture<Map<Question, PreviousLookup.CachedAnswer>> standIns() {
        return snapshot != null && mayUseSnapshot
                ? snapshot.restore(this::wake)
                        .thenApply(
                                stored -> stored.map(LookupResult.Success::kept).orElse(Map.of()))
                : LookupMemory.super.standIns();
    }

    private void wake() {
        timer.set(0);
    }

    private void announced() {
        announcedMeanwhile = lookup != null;
        if (lookup == null && due > scheduler.nanoTime() + ANNOUNCEMENT_DELAY) {
            due = scheduler.nanoTime() + ANNOUNCEMENT_DELAY;
            wake();
        }
    }

    private void start() {
        wake();
        lookupStart = scheduler.nanoTime();
        lookup = RunningLookup.ask(definition, this, scheduler, context.random());
        Futures.then(lookup, ended -> wake());
    }

    private void step() {
        timer.set(RETRY_STEP);
        if (lookup == null && running && scheduler.nanoTime() >= due) {
            start();
        }
        LookupResult result = lookup == null ? null : lookup.getNow(null);
        if (lookup != null
                && (result == null ? scheduler.nanoTime() >= snapshotDue() : result instanceof LookupResult.Failure)) {
            fallBackOnSnapshot();
        }
        if (result instanceof LookupResult.Success || (result != null && !mayUseSnapshot)) {
            conclude(result);
        }
        if (scheduler.nanoTime() >= cache.expiry() && !cancelled) {
            expire();
        }
        publish();
        long next = nextStep();
        if (next >= RefreshRule.FOREVER) {
            timer.cancel();
        } else {
            timer.set(next - scheduler.nanoTime());
        }
    }

    private long nextStep() {
        long expiry = running ? cache.expiry() : NEVER;
        if (lookup == null) {
            return Math.min(expiry, running ? due : NEVER);
        }
        long now = scheduler.nanoTime();
        return Math.min(Math.min(expiry, snapshotDue() > now ? snapshotDue() : NEVER), now + RETRY_STEP);
    }

    private long snapshotDue() {
        return mayUseSnapshot ? lookupStart + context.snapshotWait() : NEVER;
    }

    /** Does nothing while the file is being read. */
    private void fallBackOnSnapshot() {
        Optional<LookupResult.Success> stored = snapshot != null && mayUseSnapshot
                ? snapshot.restore(this::wake).getNow(null)
                : null;
        if (stored != null) {
            if (stored.isPresent()) {
                cache.accept(stored.get(), scheduler);
                cache.fail(
                        LookupResult.Failure.of("DNS has not answered within snapshot.wait. The lookup goes on."),
                        scheduler.nanoTime());
                hasResult = true;
                unpublished = true;
            }
            mayUseSnapshot = false;
        }
    }

    private void conclude(LookupResult result) {
        long delay;
        try {
            delay = result instanceof LookupResult.Success good
                    ? succeeded(good)
                    : failed((LookupResult.Failure) result);
        } catch (Throwable thrown) {
            delay = failed(LookupResult.Failure.unexpected(thrown));
        }
        long now = scheduler.nanoTime();
        due = delay >= RefreshRule.FOREVER
                ? NEVER
                : now + (announcedMeanwhile ? Math.min(delay, ANNOUNCEMENT_DELAY) : delay);
        stats.record(result, now - lookupStart);
        announcedMeanwhile = false;
        mayUseSnapshot = false;
        hasResult = true;
        unpublished = true;
        lookup = null;
    }

    private long succeeded(LookupResult.Success good) {
        boolean changed = cache.accept(good, scheduler);
        if (snapshot != null) {
            snapshot.save(good, changed);
        }
        RefreshRule rule = definition.rule();
        failures = good.partialFailure() == null ? 0 : failures + 1;
        long delay =
                good.found().noRescan() == null ? rule.afterSuccess(good.ttl(), context.random()) : RefreshRule.FOREVER;
        // An endpoint leaves only after a fresh answer, so there is a lookup when its removal is due.
        delay = Math.min(delay, Math.max(rule.min(), cache.untilFirstRemoval(scheduler.nanoTime())));
        return failures == 0 ? delay : Math.min(delay, rule.afterFailure(failures, context.random()));
    }

    private long failed(LookupResult.Failure failure) {
        cache.fail(failure, scheduler.nanoTime());
        if (snapshot != null) {
            snapshot.noteFailure(failure);
        }
        return definition.client().isEnabled()
                ? definition.rule().afterFailure(++failures, context.random())
                : RefreshRule.FOREVER;
    }

    private void expire() {
        if (snapshot != null && cache.isDenied()) {
            snapshot.saveDenial();
        }
        unpublished = true;
        cache.expire();
    }

    private void publish() {
        if (unpublished) {
            boolean scheduled = running && due != NEVER;
            readers.accept(cache.status(
                    scheduled ? scheduler.now().plusNanos(Math.max(0, due - scheduler.nanoTime())) : null,
                    due == NEVER ? NEVER : due + definition.client().timeout().toNanos() + RETRY_STEP));
            unpublished = false;
        }
        if (hasResult || cancelled) {
            ready.complete(true);
        }
        CompletableFuture<Boolean> done = refreshed;
        if (done != null && lookup == null) {
            refreshed = null;
            done.complete(true);
        }
    }
}
