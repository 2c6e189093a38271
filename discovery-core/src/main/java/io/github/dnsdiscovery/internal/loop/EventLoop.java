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

    /** Sockets are read between batches, so that a burst of work does not look like lost packets. */
    private static final int BATCH = 64;

    private static final long PAUSE_AFTER_ERROR = 10_000_000;

    private final TimeSource time;
    private final long origin;
    private final Selector selector;
    private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
    private final TimerQueue timers = new TimerQueue(this);
    private final ByteBuffer datagram = ByteBuffer.allocateDirect(65535);
    private volatile @Nullable Thread thread;
    private volatile boolean closed;

    public EventLoop(TimeSource time) {
        this.time = time;
        this.origin = time.nanoTime();
        try {
            this.selector = Selector.open();
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot open a selector", e);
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

    /** An empty buffer for one datagram, shared by all handlers. */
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
        return time.nanoTime() - origin;
    }

    @Override
    public Instant now() {
        return time.now();
    }

    /** For any thread. Completes when the system has got every socket back, which takes a turn after its close. */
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

    /** Nanoseconds until the next timer is due. */
    public long untilNextTimer() {
        return timers.nextDueNanos() - nanoTime();
    }

    /** Waits up to the given time for something to do, does one batch, and says whether there was any. */
    public boolean turn(long maxWaitMillis) throws IOException {
        long waitMillis =
                tasks.isEmpty() ? Math.min(maxWaitMillis, Math.floorDiv(untilNextTimer() - 1, 1_000_000) + 1) : 0;
        int done = waitMillis <= 0 ? selector.selectNow() : selector.select(waitMillis);
        // Read before the handlers run: a reply that arrives meanwhile must not count as late.
        long now = nanoTime();
        for (SelectionKey key : selector.selectedKeys()) {
            if (key.isValid()) {
                runSafely((Runnable) key.attachment());
            }
        }
        selector.selectedKeys().clear();
        for (int i = 0; i < BATCH && runSafely(timers.takeDue(now)); i++) {
            done++;
        }
        for (int i = 0; i < BATCH && runSafely(tasks.poll()); i++) {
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
                // A socket that could not be read is ready again at once.
                LockSupport.parkNanos(PAUSE_AFTER_ERROR);
            }
            Failures.log(EventLoop.class, "A task failed; the loop goes on", failure);
        } catch (Throwable alsoFailed) {
            // Even loading those classes needs memory.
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
