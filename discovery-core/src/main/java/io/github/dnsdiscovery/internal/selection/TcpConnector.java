package io.github.dnsdiscovery.internal.selection;

import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import java.nio.channels.UnsupportedAddressTypeException;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Connects and hangs up, without blocking the loop. A name goes to the JVM's resolver, as it does in a client. */
public final class TcpConnector implements Connector {
    /** Long enough for one lost SYN. */
    static final long TIMEOUT = Duration.ofSeconds(2).toNanos();

    private final EventLoop loop;
    private final Executor blocking;

    public TcpConnector(EventLoop loop, Executor blocking) {
        this.loop = loop;
        this.blocking = blocking;
    }

    @Override
    public void tryConnection(String host, int port, Consumer<Optional<String>> result) {
        InetAddress literal = Addresses.parse(host);
        if (literal != null) {
            new Attempt(List.of(literal), port, result).next("");
            return;
        }
        blocking.execute(() -> {
            List<InetAddress> addresses = resolve(host);
            loop.execute(() -> new Attempt(addresses, port, result).next("its name is unknown"));
        });
    }

    private static List<InetAddress> resolve(String host) {
        try {
            return List.of(InetAddress.getAllByName(host));
        } catch (UnknownHostException e) {
            return List.of();
        }
    }

    private final class Attempt {
        private final Iterator<InetAddress> addresses;
        private final int port;
        private final Consumer<Optional<String>> result;
        private final Scheduler.Timer timeout = loop.newTimer(() -> next("connect timed out"));
        private @Nullable SocketChannel channel;

        Attempt(List<InetAddress> addresses, int port, Consumer<Optional<String>> result) {
            this.addresses = addresses.iterator();
            this.port = port;
            this.result = result;
        }

        void next(String lastFailure) {
            hangUp();
            if (!addresses.hasNext()) {
                result.accept(Optional.of(lastFailure));
                return;
            }
            timeout.set(TIMEOUT);
            try {
                SocketChannel opened = SocketChannel.open();
                channel = opened;
                connect(opened, new InetSocketAddress(addresses.next(), port));
            } catch (IOException noSocket) {
                // That says nothing about the endpoint, so it counts as healthy.
                succeed();
            }
        }

        private void connect(SocketChannel opened, InetSocketAddress address) {
            try {
                loop.register(opened, SelectionKey.OP_CONNECT, () -> finish(opened));
                if (opened.connect(address)) {
                    succeed();
                }
            } catch (IOException | UnsupportedAddressTypeException e) {
                next(String.valueOf(e.getMessage()));
            }
        }

        private void finish(SocketChannel opened) {
            try {
                if (opened.finishConnect()) {
                    succeed();
                }
            } catch (IOException e) {
                next(String.valueOf(e.getMessage()));
            }
        }

        private void succeed() {
            hangUp();
            result.accept(Optional.empty());
        }

        private void hangUp() {
            timeout.cancel();
            if (channel != null) {
                EventLoop.closeQuietly(channel);
            }
        }
    }
}
