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
    private static final long LONGEST_RENEWAL = Duration.ofMinutes(10).toNanos();

    /** A hung network disk must not hang start-up. */
    private static final long DISK_PATIENCE = Duration.ofSeconds(10).toNanos();

    /** A stored answer may stem from a rescan, so it is read by a rescan's rules. */
    private static final LookupCache RESCAN = () -> new PreviousLookup(List.of(), Map.of(), false);

    private final ServiceDefinition definition;
    private final RefreshContext context;
    private final Snapshots store;
    private long renewalDue = Long.MIN_VALUE;
    private @Nullable CompletableFuture<Optional<LookupResult.Success>> restored;
    private boolean unread;
    private List<Answer> denials = List.of();

    SnapshotPolicy(ServiceDefinition definition, RefreshContext context, Snapshots store) {
        this.definition = definition;
        this.context = context;
        this.store = store;
    }

    /** An unchanged answer is written now and then too, or it would look older than it is. */
    void save(LookupResult.Success good, boolean changed) {
        long now = context.scheduler().nanoTime();
        restored = null;
        denials = List.of();
        // A file that could not be read in time may hold the very answer that is missing now.
        if ((changed || now >= renewalDue) && !(unread && good.partialFailure() != null)) {
            store.save(key(), new Snapshot(context.scheduler().now().minusNanos(now - good.oldest()), good.answers()));
            renewalDue = now + Math.min(LONGEST_RENEWAL, definition.rule().maxStale() / 10);
            unread = false;
        }
    }

    void noteFailure(LookupResult.Failure failure) {
        restored = null;
        denials = failure.denials().isEmpty() ? denials : failure.denials();
    }

    /** So that a restart does not bring back the endpoints of a service that was scaled to zero. */
    void saveDenial() {
        if (renewalDue != Long.MAX_VALUE) {
            store.save(key(), new Snapshot(context.scheduler().now(), denials));
            renewalDue = Long.MAX_VALUE;
        }
    }

    /** Reads the file once, and completes on the scheduler. */
    CompletableFuture<Optional<LookupResult.Success>> restore(Runnable whenRead) {
        if (restored == null) {
            Scheduler scheduler = context.scheduler();
            CompletableFuture<Optional<Snapshot>> loaded = new CompletableFuture<>();
            Scheduler.Timer patience = scheduler.schedule(DISK_PATIENCE, () -> {
                loaded.complete(Optional.empty());
                LOG.warn(
                        "Giving up on reading the snapshot of service {} after 10 seconds. Check the disk of snapshot.directory.",
                        Printable.of(definition.name()));
            });
            unread = true;
            Futures.then(
                    store.load(key()),
                    snapshot -> scheduler.execute(() -> {
                        patience.cancel();
                        unread &= loaded.isDone();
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
            return unusable("it is older than max-stale");
        }
        SnapshotSession replay = new SnapshotSession(snapshot, definition.client());
        // Stored answers are all at hand, so the lookup has ended when it returns.
        LookupResult outcome = RunningLookup.replay(definition, replay, RESCAN, scheduler, context.random())
                .getNow(LookupResult.Failure.of("reading it was cut short"));
        if (outcome instanceof LookupResult.Success good) {
            if (!good.answers().stream().allMatch(answer -> replay.covers(answer.question()))) {
                return unusable("the service now asks something else");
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
