package io.github.dnsdiscovery.internal.loop;

import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** Runs file operations in order. Its thread exists only while there is work. */
public final class DiskThread implements Executor, AutoCloseable {

    private final Threads threads = new Threads("dns-discovery-disk");
    private final ThreadPoolExecutor pool =
            new ThreadPoolExecutor(0, 1, 10, TimeUnit.SECONDS, new LinkedBlockingQueue<>(), threads);

    @Override
    public void execute(Runnable task) {
        pool.execute(task);
    }

    /** Waits for the queued writes, so that a restart finds the last answers in the snapshots. */
    @Override
    public void close() {
        pool.shutdown();
        threads.finish(Duration.ofSeconds(5));
    }
}
