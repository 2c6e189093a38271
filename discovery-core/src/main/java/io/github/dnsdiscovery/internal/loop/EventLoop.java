package io.github.dnsdiscovery.internal.loop;

import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** One thread for sockets, timers and tasks. Nothing that runs on it may block. */
public final class EventLoop implements Scheduler, AutoCloseable {

    /**
     * The most timers, and the most tasks, in one turn. Sockets are read between turns, so a burst of work cannot delay
     * replies until they look lost.
     */
    private static final int BATCH_SIZE = 64;

    private static final long ERROR_PAUSE_NANOS = 10_000_000;

    private final TimeSource time;
    private final long originNanos;
    private final Selector selector;
    private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
    private final TimerQueue timers = new TimerQueue(this);
    private final ByteBuffer datagram = ByteBuffer.allocateDirect(65535);
    private volatile @Nullable Thread thread;
    private volatile boolean closed;

    public EventLoop(TimeSource time) {
        this.time = time;
        this.originNanos = time.nanoTime();
        try {
            this.selector = Selector.open();
        } catch (IOException e) {
            throw new UncheckedIOException(
                    "DNS Discovery cannot open a selector for its sockets. Check the process's limit on open files.",
                    e);
        }
    }

    /** Gives the loop its own thread. Without one, the caller drives it with {@link #turn}. */
    public EventLoop start(String threadName) {
        Thread started = new Thread(this::run, threadName);
        started.setDaemon(true);
        started.start();
        thread = started;
        return this;
    }

    /** Calls the handler on the loop whenever the channel is ready. */
    public SelectionKey register(SelectableChannel channel, int operations, Runnable handler) throws IOException {
        channel.configureBlocking(false);
        return channel.register(selector, operations, handler);
    }

    /**
     * Returns an empty buffer for one datagram. All handlers share it, so its content is valid only until the next
     * call.
     */
    public ByteBuffer datagramBuffer() {
        return datagram.clear();
    }

    @Override
    public void execute(Runnable task) {
        tasks.add(task);
        if (!Thread.currentThread().equals(thread)) {
            selector.wakeup();
        }
    }

    @Override
    public Timer newTimer(Runnable task) {
        return timers.newTimer(task);
    }

    @Override
    public long nanoTime() {
        return time.nanoTime() - originNanos;
    }

    @Override
    public Instant now() {
        return time.now();
    }

    /**
     * Completes when the operating system has released every socket, which happens one turn after a socket is closed.
     * Any thread may call it.
     */
    public CompletableFuture<Boolean> withoutSockets() {
        CompletableFuture<Boolean> none = new CompletableFuture<>();
        execute(() -> awaitNoSockets(none));
        return none;
    }

    private void awaitNoSockets(CompletableFuture<Boolean> none) {
        if (selector.keys().isEmpty()) {
            none.complete(true);
        } else if (!none.isDone()) {
            schedule(2_000_000, () -> awaitNoSockets(none));
        }
    }

    /** Returns the nanoseconds until the next timer is due. */
    public long untilNextTimer() {
        return timers.nextDueNanos() - nanoTime();
    }

    /** Waits up to the given time for work, runs one batch of it, and returns whether there was any. */
    public boolean turn(long maxWaitMillis) throws IOException {
        long waitMillis =
                tasks.isEmpty() ? Math.min(maxWaitMillis, Math.floorDiv(untilNextTimer() - 1, 1_000_000) + 1) : 0;
        int done = waitMillis <= 0 ? selector.selectNow() : selector.select(waitMillis);
        // The clock is read before the handlers run. Otherwise a timeout could fire for a reply that arrived while they
        // ran.
        long nowNanos = nanoTime();
        for (SelectionKey key : selector.selectedKeys()) {
            if (key.isValid()) {
                runSafely((Runnable) key.attachment());
            }
        }
        selector.selectedKeys().clear();
        for (int i = 0; i < BATCH_SIZE && runSafely(timers.takeDue(nowNanos)); i++) {
            done++;
        }
        for (int i = 0; i < BATCH_SIZE && runSafely(tasks.poll()); i++) {
            done++;
        }
        return done > 0;
    }

    /** Drops pending work, closes every registered channel and waits for the thread. */
    @Override
    public void close() {
        closed = true;
        Thread running = thread;
        if (running == null) {
            release();
        } else {
            selector.wakeup();
            Threads.join(running, Duration.ofSeconds(5));
        }
    }

    public static void closeQuietly(Closeable resource) {
        try {
            resource.close();
        } catch (IOException e) {
            LoggerFactory.getLogger(EventLoop.class).debug("Closing a socket failed", e);
        }
    }

    private void run() {
        while (!closed) {
            try {
                turn(60_000);
                // A stray interrupt would make every select return at once.
                boolean unused = Thread.interrupted();
            } catch (Throwable failure) {
                recover(failure);
            }
        }
        release();
    }

    private void recover(Throwable failure) {
        try {
            if (thread != null && !(failure instanceof RuntimeException)) {
                // A socket that could not be read is selected again at once, so without a pause the loop would spin.
                LockSupport.parkNanos(ERROR_PAUSE_NANOS);
            }
            Failures.log(
                    EventLoop.class,
                    "A task on the event loop of DNS Discovery failed. Lookups and traffic continue. Unless the exception shows a lack of memory, please report it.",
                    failure);
        } catch (Throwable alsoFailed) {
            // On a full heap even loading the logging classes fails, and that must not end the loop.
        }
    }

    private void release() {
        if (selector.isOpen()) {
            for (SelectionKey key : List.copyOf(selector.keys())) {
                closeQuietly(key.channel());
            }
            closeQuietly(selector);
        }
    }

    private boolean runSafely(@Nullable Runnable task) {
        if (task == null) {
            return false;
        }
        try {
            task.run();
        } catch (Throwable failure) {
            recover(failure);
        }
        return true;
    }
}
