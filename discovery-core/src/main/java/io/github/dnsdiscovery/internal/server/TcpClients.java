package io.github.dnsdiscovery.internal.server;

import io.github.dnsdiscovery.internal.loop.EventLoop;
import io.github.dnsdiscovery.internal.loop.Frames;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import java.io.IOException;
import java.net.StandardSocketOptions;
import java.nio.channels.SelectionKey;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.slf4j.LoggerFactory;

/**
 * A server's TCP connections. Idle ones time out, and at the limit the one that has been idle longest is closed to
 * admit a new one (RFC 7766, 6.2.3).
 */
final class TcpClients {

    static final int MAX_CONNECTIONS = 256;
    private static final long IDLE_LIMIT_NANOS = Duration.ofSeconds(10).toNanos();

    private static final long ACCEPT_BACKOFF_NANOS = Duration.ofMillis(100).toNanos();

    private final EventLoop loop;
    private final SelectionKey accepting;
    private final Scheduler.Timer resume;
    private final ServerSocketChannel listener;
    private final QueryHandler handler;
    private final Set<Connection> longestIdleFirst = new LinkedHashSet<>();

    TcpClients(EventLoop loop, ServerSocketChannel listener, QueryHandler handler) throws IOException {
        this.loop = loop;
        this.listener = listener;
        this.handler = handler;
        this.accepting = loop.register(listener, SelectionKey.OP_ACCEPT, this::accept);
        this.resume = loop.newTimer(() -> accepting.interestOps(SelectionKey.OP_ACCEPT));
    }

    private void accept() {
        if (longestIdleFirst.size() >= MAX_CONNECTIONS) {
            longestIdleFirst.iterator().next().close();
        }
        try {
            // Accepting is paused first, and stays paused for a while if accept() throws. Without a free file
            // descriptor the client stays in the backlog, and the loop would otherwise spin.
            resume.set(ACCEPT_BACKOFF_NANOS);
            accepting.interestOps(0);
            SocketChannel channel = listener.accept();
            accepting.interestOps(SelectionKey.OP_ACCEPT);
            resume.cancel();
            if (channel != null) {
                new Connection(channel).open();
            }
        } catch (IOException e) {
            LoggerFactory.getLogger(TcpClients.class).debug("Accepting a connection failed", e);
        }
    }

    void close() {
        resume.cancel();
        EventLoop.closeQuietly(listener);
        List.copyOf(longestIdleFirst).forEach(Connection::close);
    }

    private final class Connection implements Runnable {
        private final SocketChannel channel;
        private final Frames frames;
        private final Scheduler.Timer idleTimer = loop.newTimer(this::close);

        Connection(SocketChannel channel) {
            this.channel = channel;
            this.frames = new Frames(channel);
        }

        void open() throws IOException {
            resetIdleTimeout();
            channel.setOption(StandardSocketOptions.TCP_NODELAY, true);
            flush();
        }

        /**
         * Reads one query per turn, and none while a reply is unsent, so a client that does not read cannot make
         * replies pile up.
         */
        @Override
        public void run() {
            try {
                byte[] query = flush() ? frames.read() : null;
                if (query != null) {
                    resetIdleTimeout();
                    handler.receive(query, true, this::send);
                }
            } catch (IOException e) {
                close();
            }
        }

        private void send(byte[] reply) {
            frames.queue(reply);
            try {
                flush();
            } catch (IOException e) {
                close();
            }
        }

        private boolean flush() throws IOException {
            boolean flushed = frames.flush();
            loop.register(channel, flushed ? SelectionKey.OP_READ : SelectionKey.OP_WRITE, this);
            return flushed;
        }

        /**
         * Restarts the idle timeout. Only a complete query does that, so a client cannot hold the connection by sending
         * single bytes.
         */
        private void resetIdleTimeout() {
            longestIdleFirst.remove(this);
            longestIdleFirst.add(this);
            idleTimer.set(IDLE_LIMIT_NANOS);
        }

        void close() {
            longestIdleFirst.remove(this);
            idleTimer.cancel();
            EventLoop.closeQuietly(channel);
        }
    }
}
