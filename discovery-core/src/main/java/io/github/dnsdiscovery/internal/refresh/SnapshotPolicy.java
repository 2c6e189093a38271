package io.github.dnsdiscovery.internal.refresh;

import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.lookup.LookupCache;
import io.github.dnsdiscovery.internal.lookup.LookupResult;
import io.github.dnsdiscovery.internal.lookup.PreviousLookup;
import io.github.dnsdiscovery.internal.lookup.RunningLookup;
import io.github.dnsdiscovery.internal.lookup.ServiceDefinition;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.snapshot.Snapshot;
import io.github.dnsdiscovery.internal.snapshot.SnapshotSession;
import io.github.dnsdiscovery.internal.snapshot.SnapshotStore;
import io.github.dnsdiscovery.internal.snapshot.Snapshots;
import io.github.dnsdiscovery.internal.text.Printable;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Decides when one service's snapshot is written, and whether it may be used. */
final class SnapshotPolicy {

    private static final Logger LOG = LoggerFactory.getLogger(SnapshotPolicy.class);
    private static final long MAX_REWRITE_INTERVAL_NANOS =
            Duration.ofMinutes(10).toNanos();

    /** The time limit for reading the file, so that a hung network disk does not hang start-up. */
    private static final long READ_TIMEOUT_NANOS = Duration.ofSeconds(10).toNanos();

    /**
     * A stored answer may come from a MongoDB rescan, so it is checked by the rules for a rescan and not the stricter
     * ones for a first lookup.
     */
    private static final LookupCache RESCAN = () -> new PreviousLookup(List.of(), Map.of(), false);

    private final ServiceDefinition definition;
    private final RefreshContext context;
    private final Snapshots store;
    private long nextWriteNanos = Long.MIN_VALUE;
    private @Nullable CompletableFuture<Optional<LookupResult.Success>> restored;
    private boolean readIncomplete;
    private List<Answer> denials = List.of();

    SnapshotPolicy(ServiceDefinition definition, RefreshContext context, Snapshots store) {
        this.definition = definition;
        this.context = context;
        this.store = store;
    }

    /**
     * Writes the snapshot if the endpoints have changed. An unchanged answer is also written periodically, or it would
     * look older than it is after a restart.
     */
    void save(LookupResult.Success good, boolean changed) {
        long nowNanos = context.scheduler().nanoTime();
        restored = null;
        denials = List.of();
        // A partial result does not replace a file that could not be read in time, since that file may hold the missing
        // answer.
        if ((changed || nowNanos >= nextWriteNanos) && !(readIncomplete && good.partialFailure() != null)) {
            store.save(
                    key(),
                    new Snapshot(context.scheduler().now().minusNanos(nowNanos - good.oldestNanos()), good.answers()));
            nextWriteNanos = nowNanos
                    + Math.min(MAX_REWRITE_INTERVAL_NANOS, definition.rule().maxStale() / 10);
            readIncomplete = false;
        }
    }

    void recordFailure(LookupResult.Failure failure) {
        restored = null;
        if (!failure.denials().isEmpty()) {
            denials = failure.denials();
        }
    }

    /**
     * Overwrites the snapshot with the denial, so that a restart does not bring back the endpoints of a service that
     * was scaled to zero.
     */
    void saveDenial() {
        if (nextWriteNanos != Long.MAX_VALUE) {
            store.save(key(), new Snapshot(context.scheduler().now(), denials));
            nextWriteNanos = Long.MAX_VALUE;
        }
    }

    /** Reads the file once, and completes on the event loop. */
    CompletableFuture<Optional<LookupResult.Success>> restore(Runnable whenRead) {
        if (restored == null) {
            Scheduler scheduler = context.scheduler();
            CompletableFuture<Optional<Snapshot>> loaded = new CompletableFuture<>();
            Scheduler.Timer timeout = scheduler.schedule(READ_TIMEOUT_NANOS, () -> {
                loaded.complete(Optional.empty());
                LOG.warn(
                        "Giving up on reading the snapshot of service {} after 10 seconds, so the service depends on DNS alone for this start. Check the disk that holds discovery.snapshot.directory.",
                        Printable.of(definition.name()));
            });
            readIncomplete = true;
            Futures.then(
                    store.load(key()),
                    snapshot -> scheduler.execute(() -> {
                        timeout.cancel();
                        if (!loaded.isDone()) {
                            readIncomplete = false;
                        }
                        loaded.complete(snapshot);
                    }));
            // Which stored answers count depends on the system's search domains.
            restored = loaded.thenCombine(
                            definition.client().refreshSystemConfig(),
                            (snapshot, read) -> snapshot.flatMap(this::replay))
                    .exceptionally(thrown -> unusable(LookupResult.Failure.unexpected(Futures.unwrap(thrown))
                            .cause()));
            Futures.then(restored, done -> whenRead.run());
        }
        return restored;
    }

    private Optional<LookupResult.Success> replay(Snapshot snapshot) {
        Scheduler scheduler = context.scheduler();
        Duration age = Duration.between(snapshot.saved(), scheduler.now());
        if (age.compareTo(Duration.ofNanos(definition.rule().maxStale())) >= 0) {
            return unusable("it is older than discovery.services." + Printable.of(definition.name()) + ".max-stale");
        }
        SnapshotSession replay = new SnapshotSession(snapshot, definition.client());
        // A replay sends no query, so its result is ready when the method returns.
        LookupResult outcome = RunningLookup.replay(definition, replay, RESCAN, scheduler, context.random())
                .getNow(LookupResult.Failure.of("reading it was cut short"));
        if (outcome instanceof LookupResult.Success good) {
            if (!good.answers().stream().allMatch(answer -> replay.covers(answer.question()))) {
                return unusable("it was saved for a URI or settings that ask for other records");
            }
            return Optional.of(good.storedAt(scheduler.nanoTime() - (age.isNegative() ? 0 : age.toNanos())));
        }
        return unusable(((LookupResult.Failure) outcome).cause());
    }

    private Optional<LookupResult.Success> unusable(String reason) {
        LOG.info("The snapshot of service {} is not used: {}", Printable.of(definition.name()), reason);
        return Optional.empty();
    }

    private SnapshotStore.Key key() {
        return new SnapshotStore.Key(definition.name(), definition.uri().host().toLowerCase(Locale.ROOT));
    }
}
