package io.github.dnsdiscovery.internal.refresh;

import io.github.dnsdiscovery.internal.lookup.LookupResult;
import io.github.dnsdiscovery.internal.lookup.PreviousLookup;
import io.github.dnsdiscovery.internal.lookup.RunningLookup;
import io.github.dnsdiscovery.internal.lookup.ServiceDefinition;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.snapshot.Snapshot;
import io.github.dnsdiscovery.internal.snapshot.SnapshotSession;
import io.github.dnsdiscovery.internal.snapshot.SnapshotStore;
import io.github.dnsdiscovery.internal.text.Printable;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Decides when one service's snapshot is written, and whether it may be used. */
final class SnapshotPolicy {

    private static final Logger LOG = LoggerFactory.getLogger(SnapshotPolicy.class);
    private static final long LONGEST_RENEWAL = Duration.ofMinutes(10).toNanos();

    /** A hung network disk must not hang start-up. */
    private static final long DISK_PATIENCE = Duration.ofSeconds(10).toNanos();

    /** A stored answer may stem from a rescan, so it is read by a rescan's rules. */
    private static final PreviousLookup RESCAN = new PreviousLookup(List.of(), Map.of(), false);

    private final ServiceDefinition definition;
    private final RefreshContext context;
    private final SnapshotStore store;
    private long renewalDue = Long.MIN_VALUE;

    SnapshotPolicy(ServiceDefinition definition, RefreshContext context, SnapshotStore store) {
        this.definition = definition;
        this.context = context;
        this.store = store;
    }

    /** An unchanged answer is written now and then too, or it would look older than it is. */
    void save(LookupResult.Success good, boolean changed) {
        long now = context.scheduler().nanoTime();
        if (changed || now >= renewalDue) {
            renewalDue = now + Math.min(LONGEST_RENEWAL, definition.rule().maxStale() / 10);
            store.save(key(), new Snapshot(context.scheduler().now().minusNanos(now - good.asOf()), good.answers()));
        }
    }

    /** Completes on the scheduler. */
    CompletableFuture<Optional<LookupResult.Success>> restore() {
        CompletableFuture<Optional<Snapshot>> loaded = new CompletableFuture<>();
        context.scheduler().schedule(DISK_PATIENCE, () -> loaded.complete(Optional.empty()));
        Futures.then(store.load(key()), snapshot -> context.scheduler().execute(() -> loaded.complete(snapshot)));
        return loaded.thenApply(snapshot -> snapshot.flatMap(this::replay));
    }

    private Optional<LookupResult.Success> replay(Snapshot snapshot) {
        Scheduler scheduler = context.scheduler();
        Duration age = Duration.between(snapshot.saved(), scheduler.now());
        if (age.compareTo(Duration.ofNanos(definition.rule().maxStale())) >= 0) {
            return unusable("it is older than max-stale");
        }
        SnapshotSession replay = new SnapshotSession(snapshot, definition.client());
        // Stored answers are all at hand, so the lookup has ended when it returns.
        LookupResult outcome = RunningLookup.run(definition, replay, RESCAN, scheduler, context.random())
                .join();
        if (replay.missedAny()) {
            return unusable("the service now asks something else");
        }
        if (outcome instanceof LookupResult.Success good) {
            return Optional.of(good.storedAt(scheduler.nanoTime() - (age.isNegative() ? 0 : age.toNanos())));
        }
        return unusable(((LookupResult.Failure) outcome).cause());
    }

    private Optional<LookupResult.Success> unusable(String reason) {
        LOG.info(
                "The snapshot of service {} is not used: {}",
                Printable.of(definition.spec().name()),
                reason);
        return Optional.empty();
    }

    private SnapshotStore.Key key() {
        return new SnapshotStore.Key(
                definition.spec().name(), definition.uri().host().toLowerCase(Locale.ROOT));
    }
}
