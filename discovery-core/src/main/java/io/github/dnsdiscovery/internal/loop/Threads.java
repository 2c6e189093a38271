package io.github.dnsdiscovery.internal.loop;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ThreadFactory;

/** Creates daemon threads and keeps track of them, so that closing can wait until each has ended. */
public class Threads implements ThreadFactory {

    private final String name;
    private final List<Thread> threads = new CopyOnWriteArrayList<>();

    public Threads(String name) {
        this.name = name;
    }

    @Override
    public Thread newThread(Runnable work) {
        threads.removeIf(thread -> !thread.isAlive());
        Thread thread = new Thread(work, name);
        thread.setDaemon(true);
        threads.add(thread);
        return thread;
    }

    /** Waits for the threads to end, and interrupts those that are still running after the given time. */
    public void finish(Duration timeout) {
        if (!joinAll(timeout)) {
            threads.stream()
                    .filter(thread -> !thread.equals(Thread.currentThread()))
                    .forEach(Thread::interrupt);
            joinAll(timeout);
        }
    }

    private boolean joinAll(Duration timeout) {
        long deadlineNanos = System.nanoTime() + timeout.toNanos();
        boolean ended = true;
        for (Thread thread : threads) {
            if (!join(thread, Duration.ofNanos(deadlineNanos - System.nanoTime()))) {
                ended = false;
            }
        }
        return ended;
    }

    /** Returns whether the thread has ended. The calling thread counts as ended, since it cannot wait for itself. */
    static boolean join(Thread thread, Duration timeout) {
        if (thread.equals(Thread.currentThread())) {
            return true;
        }
        try {
            thread.join(Math.max(1, timeout.toMillis()));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        return !thread.isAlive();
    }
}
