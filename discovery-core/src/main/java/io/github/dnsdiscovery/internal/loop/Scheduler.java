package io.github.dnsdiscovery.internal.loop;

import java.util.concurrent.Executor;

/** Runs tasks one at a time, so that what they share needs no lock. Only {@code execute} is for other threads. */
public interface Scheduler extends Executor, TimeSource {

    /**
     * Returns the nanoseconds since the scheduler was created. The value starts at zero, so times can be compared
     * without regard to overflow.
     */
    @Override
    long nanoTime();

    /** Returns a timer that is not set yet. Any thread may call this. */
    Timer newTimer(Runnable task);

    default Timer schedule(long delayNanos, Runnable task) {
        Timer timer = newTimer(task);
        timer.set(delayNanos);
        return timer;
    }

    /** Runs a task at a fixed interval until the scheduler is closed, even if the task throws. */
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
     * Runs a task once each time that it is set. Setting a timer does not fail, even on a full heap. So a task that
     * first sets its own timer runs again, whatever it throws afterwards.
     */
    interface Timer {
        /** Sets the timer, replacing any earlier due time. */
        void set(long delayNanos);

        boolean isSet();

        void cancel();
    }
}
