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
 * Looks one service up again and again, on the scheduler. Events only note what happened and set one timer, whose task
 * does whatever is due. That task sets the timer again first, so a step that throws is simply taken again.
 */
public final class RefreshLoop implements LookupCache {
    private static final long RETRY_STEP = Duration.ofSeconds(1).toNanos();

    /** Announcements come in bursts. */
    private static final long ANNOUNCEMENT_DELAY = Duration.ofMillis(200).toNanos();

    /** Whether lookups are scheduled. */
    private enum Schedule {
        SUSPENDED,
        RUNNING,
        CANCELLED
    }

    /** How far the service has come with something to serve. */
    private enum Result {
        /** There is none yet, and the snapshot has not had its turn. */
        AWAITED_FROM_DNS_OR_SNAPSHOT,
        AWAITED_FROM_DNS,
        /** Readers have yet to hear of the latest. */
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
    /** Made when a client first fails, unless the scheme has its own timing. */
    private @Nullable CacheExpiry cacheExpiry;

    /** Null until a lookup needs a host's address. */
    private @Nullable HostHistory hostHistory;

    private long lookupStart;
    private long due;
    private int failures;
    private volatile List<QueryLogEntry> lastAsked = List.of();
    /** When the lookup after the one under way is due at the latest, as something has happened since that began. */
    private long wantedBy = FOREVER;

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
            result = result == Result.PUBLISHED ? Result.UNPUBLISHED : result;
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

    /** Drops the lookup under way, if any, and leaves it due. Whoever waits for it gets the next. */
    public void abandon() {
        CompletableFuture<LookupResult> dropped = lookup;
        if (dropped != null && !dropped.isDone()) {
            lookup = null;
            due = scheduler.nanoTime();
            dropped.complete(LookupResult.Failure.of("abandoned"));
        }
    }

    /** Completes when the lookup that is due or under way has been published. */
    public CompletableFuture<Boolean> catchUp() {
        return isRunning() && scheduler.nanoTime() >= due ? refresh() : lookupUnderWay();
    }

    /** Starts a lookup, or joins the one under way. */
    public CompletableFuture<Boolean> refresh() {
        if (lookup == null && schedule != Schedule.CANCELLED) {
            definition.client().announcements().requestReResolution();
            start();
        }
        return lookupUnderWay();
    }

    /** Completes when the lookup under way has been published, or at once if there is none. */
    public CompletableFuture<Boolean> lookupUnderWay() {
        if (lookup == null) {
            return completedFuture(true);
        }
        if (refreshed == null) {
            refreshed = new CompletableFuture<>();
        }
        return refreshed;
    }

    /** Looks up again whatever the TTL, once the latest lookup began that long ago and the scheme allows it. */
    public void requestReResolution(long pause) {
        if (isRunning() && owner.isWorthRetrying()) {
            definition.client().announcements().requestReResolution();
            if (pause > 0
                    && definition.rule().floor() == 0
                    && !definition.source().isMulticast()) {
                cacheExpiry = cacheExpiry != null ? cacheExpiry : new CacheExpiry();
                cacheExpiry.clientFailed(pause, scheduler.nanoTime());
            }
            long planned = lookupStart + Math.max(pause, definition.rule().floor());
            lookUpBy(pause > 0 && lookup == null ? aligned(planned) : planned);
            if (lookup == null && due <= scheduler.nanoTime()) {
                start();
            }
        }
    }

    private long aligned(long planned) {
        return cacheExpiry == null
                ? planned
                : Math.min(
                        cacheExpiry.align(planned, lookupStart),
                        Math.max(planned, lookupStart + definition.rule().max()));
    }

    /** The address records that came along with the last good answer. */
    public List<CachedAnswer> additional() {
        return cache.additional();
    }

    /** Leaves nothing on the scheduler that refers to the service. */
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
    public CompletableFuture<Map<Question, CachedAnswer>> standIns() {
        return snapshot != null && mayUseSnapshot()
                ? snapshot.restore(this::wake)
                        .thenApply(
                                stored -> stored.map(LookupResult.Success::kept).orElse(Map.of()))
                : LookupCache.super.standIns();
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
        lastAsked = List.copyOf(trace);
    }

    /** On any thread. */
    public List<QueryLogEntry> lastAsked() {
        return lastAsked;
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
        lookUpBy(scheduler.nanoTime() + ANNOUNCEMENT_DELAY);
    }

    private void lookUpBy(long time) {
        if (lookup != null) {
            wantedBy = Math.min(wantedBy, time);
        } else if (time < due) {
            due = time;
            wake();
        }
    }

    private void start() {
        wake();
        lookupStart = scheduler.nanoTime();
        lookup = owner.lookUp(this);
        Futures.then(lookup, ended -> wake());
    }

    private void step() {
        timer.set(RETRY_STEP);
        if (lookup == null && isRunning() && scheduler.nanoTime() >= due) {
            start();
        }
        LookupResult ended = lookup == null ? null : lookup.getNow(null);
        if (lookup != null
                && (ended == null ? scheduler.nanoTime() >= snapshotDue() : ended instanceof LookupResult.Failure)) {
            fallBackOnSnapshot();
        }
        if (ended instanceof LookupResult.Success || (ended != null && !mayUseSnapshot())) {
            conclude(ended);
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
            return Math.min(expiry, isRunning() ? due : FOREVER);
        }
        long now = scheduler.nanoTime();
        return Math.min(Math.min(expiry, snapshotDue() > now ? snapshotDue() : FOREVER), now + RETRY_STEP);
    }

    private long snapshotDue() {
        return mayUseSnapshot() ? lookupStart + context.snapshotWait() : FOREVER;
    }

    /** Does nothing while the file is being read. */
    private void fallBackOnSnapshot() {
        Optional<LookupResult.Success> stored = snapshot != null && mayUseSnapshot()
                ? snapshot.restore(this::wake).getNow(null)
                : null;
        if (stored != null) {
            if (stored.isPresent()) {
                cache.restore(stored.get(), scheduler);
            }
            result = stored.isPresent() ? Result.UNPUBLISHED : Result.AWAITED_FROM_DNS;
        }
    }

    private void conclude(LookupResult ended) {
        long delay;
        try {
            delay = ended instanceof LookupResult.Success good ? succeeded(good) : failed((LookupResult.Failure) ended);
        } catch (Throwable thrown) {
            delay = failed(LookupResult.Failure.unexpected(thrown));
        }
        long now = scheduler.nanoTime();
        due = Math.min(wantedBy, delay >= FOREVER ? FOREVER : now + delay);
        if (cacheExpiry != null && ended instanceof LookupResult.Success good && failures == 0) {
            cacheExpiry.answered(good.ttl(), now);
            due = aligned(due);
        }
        stats.record(ended, now - lookupStart);
        wantedBy = FOREVER;
        result = Result.UNPUBLISHED;
        lookup = null;
    }

    private long succeeded(LookupResult.Success good) {
        boolean changed = cache.accept(good, scheduler);
        if (snapshot != null) {
            snapshot.save(good, changed);
        }
        RefreshRule rule = definition.rule();
        failures = good.partialFailure() == null ? 0 : failures + 1;
        long delay = good.found().noRescan() == null ? rule.afterSuccess(good.ttl(), context.random()) : FOREVER;
        // An endpoint leaves only after a fresh answer, so there is a lookup when its removal is due.
        delay = Math.min(delay, Math.max(rule.min(), cache.untilFirstRemoval(scheduler.nanoTime())));
        return failures == 0 ? delay : Math.min(delay, rule.afterFailure(failures, context.random()));
    }

    private long failed(LookupResult.Failure failure) {
        cache.fail(failure, scheduler.nanoTime());
        if (snapshot != null) {
            snapshot.noteFailure(failure);
        }
        if (!owner.isWorthRetrying()) {
            return FOREVER;
        }
        long backOff = definition.rule().afterFailure(++failures, context.random());
        // Records that have come back during the back-off must be seen before the endpoints are dropped.
        long lastChance = cache.expiry() - scheduler.nanoTime() - RETRY_STEP;
        return cache.isDenied() && lastChance >= RETRY_STEP ? Math.min(backOff, lastChance) : backOff;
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
            boolean scheduled = isRunning() && due != FOREVER;
            owner.publish(cache.status(
                    scheduled ? scheduler.now().plusNanos(Math.max(0, due - scheduler.nanoTime())) : null,
                    due == FOREVER
                            ? FOREVER
                            : due + definition.client().timeout().toNanos() + RETRY_STEP));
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
