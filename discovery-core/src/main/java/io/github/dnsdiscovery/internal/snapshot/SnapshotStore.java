package io.github.dnsdiscovery.internal.snapshot;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;

/** Keeps the disk off the lookup path. Of the snapshots that wait for one file, only the newest is written. */
public final class SnapshotStore {

    /**
     * Which file.
     *
     * @param host as in the service's URI, so that applications which share a folder and a service name do not collide
     */
    public record Key(String service, String host) {}

    private final SnapshotFiles files;
    private final Executor disk;
    private final Map<Key, Snapshot> unwritten = new ConcurrentHashMap<>();

    /** {@code disk} runs one task at a time. */
    public SnapshotStore(Path directory, Executor disk) {
        this.files = new SnapshotFiles(directory);
        this.disk = disk;
    }

    public void save(Key key, Snapshot snapshot) {
        if (unwritten.put(key, snapshot) == null) {
            disk.execute(() -> files.write(key, requireNonNull(unwritten.remove(key))));
        }
    }

    /** Completes on the disk's thread. */
    public CompletableFuture<Optional<Snapshot>> load(Key key) {
        return CompletableFuture.supplyAsync(() -> files.read(key), disk);
    }
}
