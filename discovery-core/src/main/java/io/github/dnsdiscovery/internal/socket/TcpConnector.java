package io.github.dnsdiscovery.internal.socket;

import io.github.dnsdiscovery.internal.loop.EventLoop;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.NoRouteToHostException;
import java.net.SocketTimeoutException;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import java.nio.channels.UnsupportedAddressTypeException;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Makes the TCP connection of a probe and closes it at once, without blocking the event loop. */
public final class TcpConnector implements Connector {

    /** A timer that fires this late shows that the JVM or the machine was paused. */
    private static final long PAUSE_NANOS = Duration.ofMillis(200).toNanos();

    private final EventLoop loop;

    public TcpConnector(EventLoop loop) {
        this.loop = loop;
    }

    @Override
    public void tryConnection(InetSocketAddress address, Consumer<Optional<IOException>> result) {
        try {
            new Attempt(SocketChannel.open(), result).connect(address);
        } catch (IOException noSocket) {
            result.accept(Optional.of(new NotAttempted(noSocket)));
        }
    }

    private final class Attempt {
        private final SocketChannel channel;
        private final Consumer<Optional<IOException>> result;
        private final Scheduler.Timer timeout = loop.newTimer(this::onTimeout);
        private long dueNanos;
        private boolean extended;
        private boolean timedOut;

        Attempt(SocketChannel channel, Consumer<Optional<IOException>> result) {
            this.channel = channel;
            this.result = result;
        }

        private void startTimeout() {
            timeout.set(TIMEOUT);
            dueNanos = loop.nanoTime() + TIMEOUT;
        }

        private void onTimeout() {
            if (timedOut) {
                EventLoop.closeQuietly(channel);
                return;
            }
            boolean paused = loop.nanoTime() - dueNanos >= PAUSE_NANOS;
            startTimeout();
            // The answer may have arrived since the selector last ran.
            finish();
            if (!channel.isOpen()) {
                return;
            }
            // A pause of the JVM says nothing about the server, so the timeout starts over, once.
            if (paused && !extended) {
                extended = true;
            } else {
                timedOut = true;
                result.accept(Optional.of(new SocketTimeoutException("Connect timed out")));
            }
        }

        void connect(InetSocketAddress address) {
            startTimeout();
            try {
                loop.register(channel, SelectionKey.OP_CONNECT, this::finish);
                if (channel.connect(address)) {
                    end(null);
                }
            } catch (IOException e) {
                end(e);
            } catch (UnsupportedAddressTypeException e) {
                end(new NoRouteToHostException("This JVM has no IPv6"));
            }
        }

        private void finish() {
            try {
                if (channel.finishConnect()) {
                    end(null);
                }
            } catch (IOException e) {
                end(e);
            }
        }

        private void end(@Nullable IOException failure) {
            timeout.cancel();
            EventLoop.closeQuietly(channel);
            result.accept(Optional.ofNullable(failure));
        }
    }
}
