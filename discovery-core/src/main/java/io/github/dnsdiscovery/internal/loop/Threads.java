package io.github.dnsdiscovery.internal.loop;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ThreadFactory;

/** Makes daemon threads and remembers them, so that closing can wait until each has really ended. */
public class Threads implements ThreadFactory {

    private final String name;
    private final List<Thread> made = new CopyOnWriteArrayList<>();

    public Threads(String name) {
        this.name = name;
    }

    @Override
    public Thread newThread(Runnable work) {
        made.removeIf(thread -> !thread.isAlive());
        Thread thread = new Thread(work, name);
        thread.setDaemon(true);
        made.add(thread);
        return thread;
    }

    /** Waits for the threads to end, and interrupts those that are still running after the given time. */
    public void finish(Duration patience) {
        if (!joinAll(patience)) {
            made.stream()
                    .filter(thread -> !thread.equals(Thread.currentThread()))
                    .forEach(Thread::interrupt);
            joinAll(patience);
        }
    }

    private boolean joinAll(Duration patience) {
        long deadline = System.nanoTime() + patience.toNanos();
        boolean ended = true;
        for (Thread thread : made) {
            ended &= join(thread, Duration.ofNanos(deadline - System.nanoTime()));
        }
        return ended;
    }

    /** A thread that closes its own owner ends when it returns, and so counts as ended. */
    static boolean join(Thread thread, Duration patience) {
        if (thread.equals(Thread.currentThread())) {
            return true;
        }
        try {
            thread.join(Math.max(1, patience.toMillis()));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        return !thread.isAlive();
    }
}
