package io.github.dnsdiscovery.internal.loop;

import java.util.concurrent.Executor;

/** Runs tasks one at a time, so that what they share needs no lock. Only {@code execute} is for other threads. */
public interface Scheduler extends Executor, TimeSource {

    /** Nanoseconds since the scheduler was made, so times can be compared and need no care for wrapping. */
    @Override
    long nanoTime();

    Timer schedule(long delayNanos, Runnable task);

    /** A scheduled task. */
    interface Timer {

        Timer NONE = new Timer() {
            @Override
            public void cancel() {}
        };

        void cancel();
    }
}
