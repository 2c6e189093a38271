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
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Connects and hangs up, without blocking the loop. */
public final class TcpConnector implements Connector {

    private final EventLoop loop;

    public TcpConnector(EventLoop loop) {
        this.loop = loop;
    }

    @Override
    public void tryConnection(InetSocketAddress address, Consumer<Optional<IOException>> result) {
        try {
            new Attempt(SocketChannel.open(), result).connect(address);
        } catch (IOException noSocket) {
            // That says nothing about the endpoint, so it counts as healthy.
            result.accept(Optional.empty());
        }
    }

    private final class Attempt {
        private final SocketChannel channel;
        private final Consumer<Optional<IOException>> result;
        private final Scheduler.Timer timeout =
                loop.newTimer(() -> end(new SocketTimeoutException("Connect timed out")));

        Attempt(SocketChannel channel, Consumer<Optional<IOException>> result) {
            this.channel = channel;
            this.result = result;
        }

        void connect(InetSocketAddress address) {
            timeout.set(TIMEOUT);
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
