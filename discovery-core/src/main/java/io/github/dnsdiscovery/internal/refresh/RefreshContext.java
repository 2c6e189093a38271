package io.github.dnsdiscovery.internal.refresh;

import io.github.dnsdiscovery.internal.loop.CallerFutures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.snapshot.Snapshots;
import io.github.dnsdiscovery.internal.socket.Connector;
import java.util.concurrent.Executor;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * The threads and resources that all watched services share.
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
        @Nullable Snapshots snapshots,
        long snapshotWait) {

    public RefreshContext withSnapshots(Snapshots others, long wait) {
        return new RefreshContext(scheduler, workers, futures, random, connector, others, wait);
    }
}
