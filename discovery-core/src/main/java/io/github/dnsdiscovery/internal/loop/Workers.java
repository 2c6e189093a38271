package io.github.dnsdiscovery.internal.loop;

import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Runs code that may block, such as listeners, away from the event loop. One thread normally does all of it. Further
 * threads are added only while tasks wait behind a blocked one, so a burst of short tasks does not start a thread each,
 * and tasks still run when the JVM cannot start another thread.
 */
public final class Workers implements Executor, AutoCloseable {
    private static final long STALL_NANOS = Duration.ofMillis(50).toNanos();

    private final Threads threads;
    private final ThreadPoolExecutor pool;
    private final Scheduler.Timer stallCheck;
    private final AtomicInteger unfinishedTasks = new AtomicInteger();
    private long completedAtLastCheck;

    @SuppressWarnings("ErroneousThreadPoolConstructorChecker") // The pool grows through addThreads().
    public Workers(Scheduler scheduler, Threads threads) {
        this.threads = threads;
        this.stallCheck = scheduler.newTimer(this::checkForStall);
        this.pool = new ThreadPoolExecutor(
                1,
                Integer.MAX_VALUE,
                1,
                TimeUnit.SECONDS,
                new LinkedBlockingQueue<>(),
                threads,
                new ThreadPoolExecutor.DiscardPolicy());
        pool.prestartCoreThread();
    }

    /** Must be called on the event loop. */
    @Override
    public void execute(Runnable task) {
        if (!stallCheck.isSet()) {
            stallCheck.set(STALL_NANOS);
        }
        pool.execute(() -> {
            try {
                task.run();
            } catch (Throwable failure) {
                Failures.log(
                        Workers.class,
                        "A background task of DNS Discovery failed. Lookups and traffic continue. Unless the exception shows a lack of memory or a fault in your own code, please report it.",
                        failure);
            } finally {
                unfinishedTasks.decrementAndGet();
            }
        });
        unfinishedTasks.incrementAndGet();
    }

    /** Returns whether no task is queued or running. It must be called on the event loop. */
    public boolean isIdle() {
        return unfinishedTasks.get() == 0;
    }

    private void checkForStall() {
        if (pool.getQueue().isEmpty()) {
            return;
        }
        // If no thread can be started, the check throws and is repeated after this longer pause.
        stallCheck.set(Nanos.SECOND);
        long completed = pool.getCompletedTaskCount();
        if (completed == completedAtLastCheck && pool.getActiveCount() == pool.getPoolSize()) {
            addThreads();
        }
        completedAtLastCheck = completed;
        stallCheck.set(STALL_NANOS);
    }

    /** Raising the core size starts threads for the queued tasks. Lowering it again lets them end once they are idle. */
    private void addThreads() {
        try {
            pool.setCorePoolSize(1 + pool.getPoolSize() * 3 / 2);
        } finally {
            pool.setCorePoolSize(1);
        }
    }

    @Override
    public void close() {
        pool.shutdown();
        threads.finish(Duration.ofSeconds(1));
    }
}
