package io.github.dnsdiscovery.internal.refresh;

import static io.github.dnsdiscovery.internal.loop.Nanos.FOREVER;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.internal.dns.QueryLogEntry;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.lookup.CachedAnswer;
import io.github.dnsdiscovery.internal.lookup.HostHistory;
import io.github.dnsdiscovery.internal.lookup.LookupCache;
import io.github.dnsdiscovery.internal.lookup.LookupResult;
import io.github.dnsdiscovery.internal.lookup.PreviousLookup;
import io.github.dnsdiscovery.internal.lookup.ServiceDefinition;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.scheme.RefreshRule;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Repeats the lookup of one service or host, on the event loop. Events only record what has happened and set one timer,
 * whose task {@link #step} does whatever is due. That task first sets the timer again, so a step that throws is
 * repeated.
 */
public final class RefreshLoop implements LookupCache {
    private static final long RETRY_STEP_NANOS = Duration.ofSeconds(1).toNanos();

    /** Multicast announcements come in bursts, so the lookup that they trigger waits this long for the rest. */
    private static final long ANNOUNCEMENT_DELAY_NANOS = Duration.ofMillis(200).toNanos();

    /** Whether lookups are scheduled. */
    private enum Schedule {
        SUSPENDED,
        RUNNING,
        CANCELLED
    }

    /** Whether there is a result, and whether the owner has received it. */
    private enum Result {
        /** There is no result yet, and the snapshot has not been tried. */
        AWAITED_FROM_DNS_OR_SNAPSHOT,
        AWAITED_FROM_DNS,
        /** The owner has not received the latest result yet. */
        UNPUBLISHED,
        PUBLISHED
    }

    private final ServiceDefinition definition;
    private final RefreshContext context;
    private final Scheduler scheduler;
    private final Scheduler.Timer timer;
    private final EndpointCache cache;
    private final @Nullable SnapshotPolicy snapshot;
    private final LookupStats stats;
    private final RefreshOwner owner;
    private final CompletableFuture<Boolean> ready = new CompletableFuture<>();
    private @Nullable CompletableFuture<LookupResult> lookup;
    private @Nullable CompletableFuture<Boolean> refreshed;
    /** Created when a client first fails, unless the scheme prescribes its own timing. */
    private @Nullable CacheExpiry cacheExpiry;

    /** Null until a lookup needs a host's address. */
    private @Nullable HostHistory hostHistory;

    private long lookupStartNanos;
    private long dueNanos;
    private int consecutiveFailures;
    private volatile List<QueryLogEntry> queryLog = List.of();
    /** The latest time for the next lookup, if one was requested while the current lookup was in flight. */
    private long requestedByNanos = FOREVER;

    private Schedule schedule = Schedule.SUSPENDED;
    private Result result;

    public RefreshLoop(ServiceDefinition definition, RefreshContext context, LookupStats stats, RefreshOwner owner) {
        this.definition = definition;
        this.context = context;
        this.scheduler = context.scheduler();
        this.timer = scheduler.newTimer(this::step);
        this.cache = new EndpointCache(definition, context.random());
        this.snapshot = context.snapshots() == null || !definition.client().isEnabled()
                ? null
                : new SnapshotPolicy(definition, context, context.snapshots());
        this.result = snapshot == null ? Result.AWAITED_FROM_DNS : Result.AWAITED_FROM_DNS_OR_SNAPSHOT;
        this.stats = stats;
        this.owner = owner;
    }

    /** Completes when there is a first result, from DNS or the snapshot. */
    public CompletableFuture<Boolean> ready() {
        return ready;
    }

    public void setRunning(boolean run) {
        if (schedule == (run ? Schedule.SUSPENDED : Schedule.RUNNING)) {
            schedule = run ? Schedule.RUNNING : Schedule.SUSPENDED;
            if (result == Result.PUBLISHED) {
                result = Result.UNPUBLISHED;
            }
            timer.set(0);
            if (run) {
                definition.client().announcements().listen(this::announced);
            } else {
                definition.client().announcements().stopListening();
                if (refreshed == null && ready.isDone()) {
                    abandon();
                }
            }
        }
    }

    /**
     * Abandons the lookup in flight, if any, and makes a new one due. Callers that wait for it get the new one's
     * result.
     */
    public void abandon() {
        CompletableFuture<LookupResult> dropped = lookup;
        if (dropped != null && !dropped.isDone()) {
            lookup = null;
            dueNanos = scheduler.nanoTime();
            dropped.complete(LookupResult.Failure.of("abandoned"));
        }
    }

    /** Completes when the lookup that is due or under way has been published. */
    public CompletableFuture<Boolean> catchUp() {
        return isRunning() && scheduler.nanoTime() >= dueNanos ? refresh() : lookupInFlight();
    }

    /** Starts a lookup, or joins the one under way. */
    public CompletableFuture<Boolean> refresh() {
        if (lookup == null && schedule != Schedule.CANCELLED) {
            definition.client().announcements().requestReResolution();
            start();
        }
        return lookupInFlight();
    }

    /** Completes when the lookup under way has been published, or at once if there is none. */
    public CompletableFuture<Boolean> lookupInFlight() {
        if (lookup == null) {
            return completedFuture(true);
        }
        if (refreshed == null) {
            refreshed = new CompletableFuture<>();
        }
        return refreshed;
    }

    /**
     * Requests a lookup regardless of the TTL. It starts once the given interval, and the scheme's own minimum, have
     * passed since the start of the last one.
     */
    public void requestReResolution(long minIntervalNanos) {
        if (isRunning() && owner.isWorthRetrying()) {
            definition.client().announcements().requestReResolution();
            if (minIntervalNanos > 0
                    && definition.rule().floor() == 0
                    && !definition.source().isMulticast()) {
                if (cacheExpiry == null) {
                    cacheExpiry = new CacheExpiry();
                }
                cacheExpiry.clientFailed(minIntervalNanos, scheduler.nanoTime());
            }
            long plannedNanos = lookupStartNanos
                    + Math.max(minIntervalNanos, definition.rule().floor());
            scheduleLookupBy(minIntervalNanos > 0 && lookup == null ? aligned(plannedNanos) : plannedNanos);
            if (lookup == null && dueNanos <= scheduler.nanoTime()) {
                start();
            }
        }
    }

    private long aligned(long plannedNanos) {
        return cacheExpiry == null
                ? plannedNanos
                : Math.min(
                        cacheExpiry.align(plannedNanos, lookupStartNanos),
                        Math.max(
                                plannedNanos,
                                lookupStartNanos + definition.rule().max()));
    }

    /** Returns those of the last good answers that have additional address records. */
    public List<CachedAnswer> additional() {
        return cache.additional();
    }

    /** Stops for good, and leaves no timer or query that refers to the service. */
    public void cancel() {
        setRunning(false);
        schedule = Schedule.CANCELLED;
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
    public CompletableFuture<Map<Question, CachedAnswer>> staleAnswers() {
        return snapshot != null && mayUseSnapshot()
                ? snapshot.restore(this::wake)
                        .thenApply(stored ->
                                stored.map(LookupResult.Success::cachedAnswers).orElse(Map.of()))
                : LookupCache.super.staleAnswers();
    }

    @Override
    public HostHistory hostHistory() {
        if (hostHistory == null) {
            hostHistory = new HostHistory();
        }
        return hostHistory;
    }

    @Override
    public void asked(List<QueryLogEntry> trace) {
        queryLog = List.copyOf(trace);
    }

    /** Returns the queries of the last lookup. Any thread may call this. */
    public List<QueryLogEntry> queryLog() {
        return queryLog;
    }

    private void wake() {
        timer.set(0);
    }

    private boolean isRunning() {
        return schedule == Schedule.RUNNING;
    }

    private boolean mayUseSnapshot() {
        return result == Result.AWAITED_FROM_DNS_OR_SNAPSHOT;
    }

    private void announced() {
        scheduleLookupBy(scheduler.nanoTime() + ANNOUNCEMENT_DELAY_NANOS);
    }

    private void scheduleLookupBy(long timeNanos) {
        if (lookup != null) {
            requestedByNanos = Math.min(requestedByNanos, timeNanos);
        } else if (timeNanos < dueNanos) {
            dueNanos = timeNanos;
            wake();
        }
    }

    private void start() {
        wake();
        lookupStartNanos = scheduler.nanoTime();
        lookup = owner.lookUp(this);
        Futures.then(lookup, ended -> wake());
    }

    private void step() {
        timer.set(RETRY_STEP_NANOS);
        if (lookup == null && isRunning() && scheduler.nanoTime() >= dueNanos) {
            start();
        }
        LookupResult ended = lookup == null ? null : lookup.getNow(null);
        boolean isSlow = lookup != null && ended == null && scheduler.nanoTime() >= snapshotDue();
        if (isSlow || ended instanceof LookupResult.Failure) {
            fallBackOnSnapshot();
        }
        if (ended instanceof LookupResult.Success || (ended != null && !mayUseSnapshot())) {
            completeLookup(ended);
        }
        if (scheduler.nanoTime() >= cache.expiry() && schedule != Schedule.CANCELLED) {
            expire();
        }
        publish();
        long next = nextStep();
        if (next >= FOREVER) {
            timer.cancel();
        } else {
            timer.set(next - scheduler.nanoTime());
        }
    }

    private long nextStep() {
        long expiry = isRunning() ? cache.expiry() : FOREVER;
        if (lookup == null) {
            return Math.min(expiry, isRunning() ? dueNanos : FOREVER);
        }
        long nowNanos = scheduler.nanoTime();
        return Math.min(
                Math.min(expiry, snapshotDue() > nowNanos ? snapshotDue() : FOREVER), nowNanos + RETRY_STEP_NANOS);
    }

    private long snapshotDue() {
        return mayUseSnapshot() ? lookupStartNanos + context.snapshotWait() : FOREVER;
    }

    /**
     * Serves the snapshot's endpoints. While the file is still being read, it does nothing and is called again later.
     */
    private void fallBackOnSnapshot() {
        if (snapshot == null || !mayUseSnapshot()) {
            return;
        }
        Optional<LookupResult.Success> stored = snapshot.restore(this::wake).getNow(null);
        if (stored == null) {
            return;
        }
        if (stored.isPresent()) {
            cache.restore(stored.get(), scheduler);
            result = Result.UNPUBLISHED;
        } else {
            result = Result.AWAITED_FROM_DNS;
        }
    }

    private void completeLookup(LookupResult ended) {
        long delayNanos;
        try {
            delayNanos =
                    ended instanceof LookupResult.Success good ? succeeded(good) : failed((LookupResult.Failure) ended);
        } catch (Throwable thrown) {
            delayNanos = failed(LookupResult.Failure.unexpected(thrown));
        }
        long nowNanos = scheduler.nanoTime();
        dueNanos = Math.min(requestedByNanos, delayNanos >= FOREVER ? FOREVER : nowNanos + delayNanos);
        if (cacheExpiry != null && ended instanceof LookupResult.Success good && consecutiveFailures == 0) {
            cacheExpiry.answered(good.ttl(), nowNanos);
            dueNanos = aligned(dueNanos);
        }
        stats.record(ended, nowNanos - lookupStartNanos);
        requestedByNanos = FOREVER;
        result = Result.UNPUBLISHED;
        lookup = null;
    }

    private long succeeded(LookupResult.Success good) {
        boolean changed = cache.accept(good, scheduler);
        if (snapshot != null) {
            snapshot.save(good, changed);
        }
        RefreshRule rule = definition.rule();
        if (good.partialFailure() == null) {
            consecutiveFailures = 0;
        } else {
            consecutiveFailures++;
        }
        long delayNanos = good.found().noRescan() == null ? rule.afterSuccess(good.ttl(), context.random()) : FOREVER;
        // Under remove-after, only a fresh answer removes an endpoint, so a lookup is scheduled for when a removal is
        // due.
        delayNanos = Math.min(delayNanos, Math.max(rule.min(), cache.untilFirstRemoval(scheduler.nanoTime())));
        return consecutiveFailures == 0
                ? delayNanos
                : Math.min(delayNanos, rule.afterFailure(consecutiveFailures, context.random()));
    }

    private long failed(LookupResult.Failure failure) {
        cache.fail(failure, scheduler.nanoTime());
        if (snapshot != null) {
            snapshot.recordFailure(failure);
        }
        if (!owner.isWorthRetrying()) {
            return FOREVER;
        }
        long backoffNanos = definition.rule().afterFailure(++consecutiveFailures, context.random());
        // One more lookup runs just before the endpoints expire, in case the records have come back during the backoff.
        long lastChanceNanos = cache.expiry() - scheduler.nanoTime() - RETRY_STEP_NANOS;
        return cache.isDenied() && lastChanceNanos >= RETRY_STEP_NANOS
                ? Math.min(backoffNanos, lastChanceNanos)
                : backoffNanos;
    }

    private void expire() {
        if (snapshot != null && cache.isDenied()) {
            snapshot.saveDenial();
        }
        result = Result.UNPUBLISHED;
        cache.expire();
    }

    private void publish() {
        if (result == Result.UNPUBLISHED) {
            boolean scheduled = isRunning() && dueNanos != FOREVER;
            owner.publish(cache.status(
                    scheduled ? scheduler.now().plusNanos(Math.max(0, dueNanos - scheduler.nanoTime())) : null,
                    dueNanos == FOREVER
                            ? FOREVER
                            : dueNanos + definition.client().timeout().toNanos() + RETRY_STEP_NANOS));
            result = Result.PUBLISHED;
        }
        if (result == Result.PUBLISHED || schedule == Schedule.CANCELLED) {
            ready.complete(true);
        }
        CompletableFuture<Boolean> done = refreshed;
        if (done != null && lookup == null) {
            refreshed = null;
            done.complete(true);
        }
    }
}
