package io.github.dnsdiscovery.internal.socket;

import io.github.dnsdiscovery.internal.loop.EventLoop;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import java.io.IOException;
import java.net.InetSocketAddress;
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
    public void tryConnection(InetSocketAddress address, Consumer<Optional<String>> result) {
        try {
            new Attempt(SocketChannel.open(), result).connect(address);
        } catch (IOException noSocket) {
            // That says nothing about the endpoint, so it counts as healthy.
            result.accept(Optional.empty());
        }
    }

    private final class Attempt {
        private final SocketChannel channel;
        private final Consumer<Optional<String>> result;
        private final Scheduler.Timer timeout = loop.newTimer(() -> end("connect timed out"));

        Attempt(SocketChannel channel, Consumer<Optional<String>> result) {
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
            } catch (IOException | UnsupportedAddressTypeException e) {
                end(String.valueOf(e.getMessage()));
            }
        }

        private void finish() {
            try {
                if (channel.finishConnect()) {
                    end(null);
                }
            } catch (IOException e) {
                end(String.valueOf(e.getMessage()));
            }
        }

        private void end(@Nullable String failure) {
            timeout.cancel();
            EventLoop.closeQuietly(channel);
            result.accept(Optional.ofNullable(failure));
        }
    }
}
