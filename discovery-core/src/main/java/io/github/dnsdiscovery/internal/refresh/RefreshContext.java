package io.github.dnsdiscovery.internal.refresh;

import io.github.dnsdiscovery.internal.loop.CallerFutures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.selection.Connector;
import io.github.dnsdiscovery.internal.snapshot.SnapshotStore;
import java.util.concurrent.Executor;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * What all watched services share.
 *
 * @param workers runs listeners
 * @param random is used from any thread
 * @param snapshotWait in nanoseconds
 */
public record RefreshContext(
        Scheduler scheduler,
        Executor workers,
        CallerFutures futures,
        RandomGenerator random,
        Connector connector,
        @Nullable SnapshotStore snapshots,
        long snapshotWait) {}
