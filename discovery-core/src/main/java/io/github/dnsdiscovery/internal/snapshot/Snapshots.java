package io.github.dnsdiscovery.internal.snapshot;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Where last good answers are stored. Both methods are called on the event loop. */
public interface Snapshots {

    void save(SnapshotStore.Key key, Snapshot snapshot);

    /** The future may complete on any thread. */
    CompletableFuture<Optional<Snapshot>> load(SnapshotStore.Key key);
}
