package io.github.dnsdiscovery.internal.loop;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * Runs code that may block, away from the loop. One thread does it all, and lives as long as the pool, so work goes on
 * when no thread can be started. More join only while work waits behind a blocked task.
 */
public final class Workers implements Executor, AutoCloseable {
    private static final long STALL_NANOS = Duration.ofMillis(50).toNanos();
    private static final long NO_THREAD_BACK_OFF = Duration.ofSeconds(1).toNanos();

    private final Threads threads;
    private final Scheduler.Timer stallCheck;
    private final Queue<Runnable> queue = new ArrayDeque<>();
    private int running;
    private int idle;
    private boolean progressed;
    private boolean closed;

    public Workers(Scheduler scheduler, Threads threads) {
        this.threads = threads;
        this.stallCheck = scheduler.newTimer(this::checkForStall);
        addThread();
    }

    /** Call it on the scheduler. */
    @Override
    public synchronized void execute(Runnable task) {
        if (!stallCheck.isSet()) {
            stallCheck.set(STALL_NANOS);
        }
        queue.add(task);
        notifyAll();
    }

    private synchronized void checkForStall() {
        if (queue.isEmpty()) {
            return;
        }
        stallCheck.set(NO_THREAD_BACK_OFF);
        if (!progressed && idle == 0) {
            for (int more = 1 + running / 2; more > 0; more--) {
                addThread();
            }
        }
        progressed = false;
        stallCheck.set(STALL_NANOS);
    }

    private synchronized void addThread() {
        threads.newThread(this::work).start();
        running++;
    }

    private void work() {
        while (true) {
            try {
                Runnable task = take();
                if (task == null) {
                    return;
                }
                task.run();
            } catch (Throwable failure) {
                try {
                    Failures.log(Workers.class, "A task failed; the worker goes on", failure);
                } catch (Throwable alsoFailed) {
                    // Even loading that class needs memory.
                }
            }
        }
    }

    /** Returns null when this thread is to end. */
    private synchronized @Nullable Runnable take() {
        while (queue.isEmpty()) {
            if (closed || idle > 0) {
                running--;
                return null;
            }
            idle++;
            try {
                wait();
            } catch (InterruptedException leftByATask) {
                // Only closing ends a worker.
            } finally {
                idle--;
            }
        }
        progressed = true;
        return queue.poll();
    }

    @Override
    public void close() {
        synchronized (this) {
            closed = true;
            notifyAll();
        }
        threads.finish(Duration.ofSeconds(1));
    }
}
