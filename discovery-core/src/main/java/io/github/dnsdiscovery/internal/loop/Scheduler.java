package io.github.dnsdiscovery.internal.loop;

import java.util.concurrent.Executor;

/** Runs tasks one at a time, so that what they share needs no lock. Only {@code execute} is for other threads. */
public interface Scheduler extends Executor, TimeSource {

    /** Nanoseconds since the scheduler was made, so times can be compared and need no care for wrapping. */
    @Override
    long nanoTime();

    /** A timer that is not set yet. Any thread may make one. */
    Timer newTimer(Runnable task);

    default Timer schedule(long delayNanos, Runnable task) {
        Timer timer = newTimer(task);
        timer.set(delayNanos);
        return timer;
    }

    /** Runs a task at this interval for good, whatever it throws. */
    default void repeat(long intervalNanos, Runnable task) {
        new Runnable() {
            final Timer timer = newTimer(this);

            @Override
            public void run() {
                timer.set(intervalNanos);
                task.run();
            }
        }.timer.set(intervalNanos);
    }

    /**
     * A task that runs once each time that it is set. Setting it needs no memory, so a task that begins by setting its
     * own timer runs again whatever it then throws.
     */
    interface Timer {
        /** Replaces the earlier due time, if there is one. */
        void set(long delayNanos);

        boolean isSet();

        void cancel();
    }
}
