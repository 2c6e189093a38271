package io.github.dnsdiscovery.internal.snapshot;

import io.github.dnsdiscovery.internal.loop.Backoff;
import io.github.dnsdiscovery.internal.loop.Failures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.text.Printable;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.LoggerFactory;

/**
 * Reads and writes snapshots on the disk thread, so that lookups never wait for a write. Reads go first, since start-up
 * waits for them. If several snapshots are queued for one file, only the newest is written, and a failed write is
 * retried until it succeeds.
 */
public final class SnapshotStore implements Snapshots {

    /**
     * Identifies a snapshot file.
     *
     * @param host the host of the service's URI, so that applications which share a directory and a service name do not
     *     collide
     */
    public record Key(String service, String host) {}

    private static final Backoff RETRY_BACKOFF = Backoff.ofSeconds(1, 30);

    private final SnapshotFiles files;
    private final Executor disk;
    private final Scheduler.Timer retry;
    private final Queue<Runnable> reads = new ConcurrentLinkedQueue<>();
    private final Map<Key, Snapshot> unwritten = new ConcurrentHashMap<>();
    private final AtomicBoolean workQueued = new AtomicBoolean();
    private long retries;

    /** {@code disk} runs one task at a time. */
    public SnapshotStore(Path directory, Executor disk, Scheduler scheduler) {
        this.files = new SnapshotFiles(directory);
        this.disk = disk;
        this.retry = scheduler.newTimer(this::retry);
    }

    @Override
    public void save(Key key, Snapshot snapshot) {
        unwritten.put(key, snapshot);
        startWork();
    }

    @Override
    public CompletableFuture<Optional<Snapshot>> load(Key key) {
        CompletableFuture<Optional<Snapshot>> loaded = new CompletableFuture<>();
        reads.add(() -> loaded.complete(files.read(key)));
        startWork();
        return loaded;
    }

    private void startWork() {
        if (!retry.isSet()) {
            retries = 0;
            retry.set(RETRY_BACKOFF.after(retries));
        }
        if (!workQueued.getAndSet(true)) {
            flush();
        }
    }

    private void retry() {
        if (!unwritten.isEmpty() || !reads.isEmpty()) {
            retry.set(RETRY_BACKOFF.after(++retries));
            flush();
        }
    }

    /** Makes the disk thread try all queued reads and writes. */
    public void flush() {
        try {
            disk.execute(this::work);
        } catch (Throwable noThread) {
            workQueued.set(false);
            Failures.log(
                    SnapshotStore.class,
                    "Cannot start the thread that writes snapshots. Traffic is not affected, and the write will be retried. Check the JVM's memory and its limit on threads.",
                    noThread);
        }
    }

    private void work() {
        workQueued.set(false);
        runReads();
        for (Map.Entry<Key, Snapshot> waiting : Map.copyOf(unwritten).entrySet()) {
            if (files.write(waiting.getKey(), waiting.getValue())) {

                unwritten.remove(waiting.getKey(), waiting.getValue());
            }
            runReads();
        }
    }

    private void runReads() {
        for (Runnable read = reads.poll(); read != null; read = reads.poll()) {
            read.run();
        }
    }

    /** Warns about the snapshots that are still unwritten at shutdown. */
    public void logUnwritten() {
        if (!unwritten.isEmpty()) {
            LoggerFactory.getLogger(SnapshotStore.class)
                    .warn(
                            "Giving up on writing the snapshots of the services {} during shutdown. Traffic is not affected, but a restart during a DNS outage may get old endpoints. Check the disk that holds discovery.snapshot.directory.",
                            unwritten.keySet().stream()
                                    .limit(20)
                                    .map(key -> Printable.of(key.service()))
                                    .sorted()
                                    .toList());
        }
    }
}
