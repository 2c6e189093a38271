package io.github.dnsdiscovery.spring.internal.redis;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.github.dnsdiscovery.spring.internal.routing.Moves;
import io.lettuce.core.RedisConnectionException;
import io.lettuce.core.RedisException;
import io.lettuce.core.protocol.RedisCommand;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.List;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * Closes one connection when its endpoint leaves, so that no command runs twice.
 *
 * <p>After a reconnect Lettuce sends again every command that has no reply. So new commands are held back beneath it,
 * where it takes them for sent; those on the wire get their replies or are failed; and only then does the connection
 * close. What Lettuce replays, in order, is what no server has seen. All state is on the channel's event loop.
 */
final class DrainingHandler extends ChannelDuplexHandler {
    private final RedisEndpoints endpoints;
    private final Duration patience;
    private final Queue<RedisCommand<?, ?, ?>> sent = new ArrayDeque<>();
    private final Transaction transaction = new Transaction();
    private @Nullable Moves moves;
    private boolean ready;
    private boolean leaving;
    private boolean overdue;
    private boolean holding;

    DrainingHandler(RedisEndpoints endpoints, Duration patience) {
        this.endpoints = endpoints;
        this.patience = patience;
    }

    @Override
    public void connect(
            ChannelHandlerContext context, SocketAddress remote, SocketAddress local, ChannelPromise promise)
            throws Exception {
        RedisEndpoints.Origin origin = endpoints.originOf(remote);
        super.connect(context, remote, local, promise);
        if (origin == null) {
            context.pipeline().remove(this);
            return;
        }
        moves = new Moves(origin.service(), left -> {
            if (left.test(origin.endpoint().hostAndPort())) {
                context.executor().execute(() -> leave(context));
            }
        });
        moves.start();
        if (!Moves.isSelectable(origin.service(), origin.endpoint())) {
            leave(context);
        }
    }

    @Override
    public void handlerRemoved(ChannelHandlerContext context) {
        if (moves != null) {
            moves.close();
        }
    }

    /** Lettuce lets this through once its handshake is over. */
    @Override
    public void channelActive(ChannelHandlerContext context) {
        context.fireChannelActive();
        // Later, so that whoever waits for the connection has it before it closes.
        context.executor().execute(() -> {
            ready = true;
            advance(context);
        });
    }

    @SuppressWarnings("FutureReturnValueIgnored")
    private void leave(ChannelHandlerContext context) {
        if (!leaving) {
            leaving = true;
            context.executor()
                    .schedule(
                            () -> {
                                overdue = true;
                                advance(context);
                            },
                            patience.toNanos(),
                            NANOSECONDS);
            advance(context);
        }
    }

    @Override
    public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) throws Exception {
        if (holding) {
            promise.trySuccess();
            return;
        }
        List<RedisCommand<?, ?, ?>> commands = commandsIn(message);
        if (overdue && transaction.isOnlyWatching() && commands.stream().noneMatch(Transaction::isMulti)) {
            // A WATCH that was never ended would pin the connection for good, and one that was lost in silence would
            // guard nothing.
            commands.forEach(command -> command.completeExceptionally(new RedisConnectionException(
                    "Redis has moved, and this connection's WATCH has ended. Start the transaction again.")));
            promise.trySuccess();
            transaction.abandon();
            advance(context);
            return;
        }
        sent.addAll(commands);
        commands.forEach(transaction::see);
        super.write(context, message, promise);
        if (leaving) {
            context.executor().execute(() -> advance(context));
        }
    }

    private static List<RedisCommand<?, ?, ?>> commandsIn(Object message) {
        if (message instanceof RedisCommand<?, ?, ?> command) {
            return List.of(command);
        }
        return message instanceof Collection<?> batch
                ? batch.stream().flatMap(each -> commandsIn(each).stream()).toList()
                : List.of();
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        context.fireChannelRead(message);
        advance(context);
    }

    @SuppressWarnings("FutureReturnValueIgnored")
    private void advance(ChannelHandlerContext context) {
        while (!sent.isEmpty() && sent.element().isDone()) {
            sent.remove();
        }
        if (!leaving || !context.channel().isOpen()) {
            return;
        }
        if (!holding && ready && !transaction.isOpen()) {
            holding = true;
            // From now, since a transaction may have used up the first period.
            context.executor().schedule(() -> context.close(), patience.toNanos(), NANOSECONDS);
        }
        if (holding ? sent.isEmpty() : overdue && !ready) {
            context.close();
        }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        if (holding) {
            RedisException unknown =
                    new RedisConnectionException("Redis has moved, and the old server did not reply within "
                            + patience.toMillis() + " ms. The command is not sent again, since it may have run.");
            List.copyOf(sent).stream()
                    .filter(command -> !command.isDone())
                    .forEach(command -> command.completeExceptionally(unknown));
        }
        holding = false;
        context.fireChannelInactive();
    }
}
