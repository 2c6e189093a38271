package io.github.dnsdiscovery.internal.loop;

import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/**
 * Runs code that may block, away from the loop. One thread does it all; more join only while work waits behind a
 * blocked task, so that a slow listener holds up no other service.
 */
public final class Workers implements Executor, AutoCloseable {

    private static final long STALL_NANOS = Duration.ofMillis(50).toNanos();

    private final Scheduler scheduler;
    private final Threads threads = new Threads("dns-discovery-worker");
    private final ThreadPoolExecutor pool;
    private boolean watching;

    public Workers(Scheduler scheduler) {
        this.scheduler = scheduler;
        this.pool = new ThreadPoolExecutor(
                1,
                1,
                10,
                TimeUnit.SECONDS,
                new LinkedBlockingQueue<>(),
                threads,
                new ThreadPoolExecutor.DiscardPolicy());
        pool.allowCoreThreadTimeOut(true);
    }

    /** Call it on the scheduler. */
    @Override
    public void execute(Runnable task) {
        pool.execute(task);
        if (!watching) {
            watch();
        }
    }

    private void watch() {
        Runnable first = pool.getQueue().peek();
        watching = first != null;
        if (first == null) {
            if (pool.getCorePoolSize() > 1) {
                resize(1);
            }
            return;
        }
        scheduler.schedule(STALL_NANOS, () -> {
            if (first.equals(pool.getQueue().peek())) {
                int busy = pool.getPoolSize();
                resize(busy + 1 + busy / 2);
            }
            watch();
        });
    }

    private void resize(int size) {
        pool.setMaximumPoolSize(Integer.MAX_VALUE);
        pool.setCorePoolSize(size);
        // The lower maximum makes surplus threads leave as soon as their task ends.
        pool.setMaximumPoolSize(size);
    }

    @Override
    public void close() {
        threads.finish(pool, Duration.ofSeconds(1));
    }
}
