package io.github.dnsdiscovery.internal.loop;

import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** Runs file work in order, on a thread that exists only while there is some. */
public final class DiskThread implements Executor, AutoCloseable {

    private final Threads threads = new Threads("dns-discovery-disk");
    private final ThreadPoolExecutor pool =
            new ThreadPoolExecutor(0, 1, 10, TimeUnit.SECONDS, new LinkedBlockingQueue<>(), threads);

    @Override
    public void execute(Runnable task) {
        pool.execute(task);
    }

    /** Finishes what is queued, so that a restart finds the last answers. */
    @Override
    public void close() {
        pool.shutdown();
        threads.finish(Duration.ofSeconds(5));
    }
}
