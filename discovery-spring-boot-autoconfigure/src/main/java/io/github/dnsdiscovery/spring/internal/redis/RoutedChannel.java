package io.github.dnsdiscovery.spring.internal.redis;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.Route;
import io.lettuce.core.RedisException;
import io.lettuce.core.protocol.CommandHandler;
import io.lettuce.core.protocol.ConnectionWatchdog;
import io.lettuce.core.protocol.RedisCommand;
import io.netty.channel.Channel;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.socket.DuplexChannel;
import java.net.SocketAddress;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * One channel of a Lettuce connection. When its address leaves, new commands are held back while Lettuce connects again,
 * and then go to that channel; those on the wire get their replies here. So Lettuce never sees a disconnect, whatever its
 * options, and replays nothing. All state is on the channel's event loop.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Netty's futures, whose outcome shows in the pipeline.
final class RoutedChannel {

    /** A WATCH that no MULTI has followed by then was left behind, as by the last borrower of a pooled connection. */
    private static final long WATCH_PATIENCE_MILLIS = 1000;

    private enum Phase {
        CONNECTING,
        /** It waits for the commands that its predecessor has held back, which go first. */
        INHERITING,
        ACTIVE,
        /** Its address has left, and a transaction is finishing. */
        LEAVING,
        HOLDING,
        SUPERSEDED,
        /** No successor could be had. */
        BREAKING_OFF
    }

    private record Held(RedisCommand<?, ?, ?> command, ChannelPromise promise) {}

    private final RoutedConnection connection;
    private final Channel channel;
    private final RedisDialer.Target target;
    private final @Nullable Handover arrival;
    private final CommandHandler lettuce;
    private final @Nullable ConnectionWatchdog watchdog;
    private final ChannelHandlerContext gate;
    private final SentCommands sent;
    private final Queue<Held> held = new ArrayDeque<>();
    private Transaction transaction = new Transaction();
    private Phase phase = Phase.CONNECTING;
    private boolean mustLeave;
    private @Nullable Handover departure;
    private @Nullable RoutedChannel successor;

    RoutedChannel(RoutedConnection connection, Channel channel, RedisDialer.Target target, @Nullable Handover arrival) {
        this.connection = connection;
        this.channel = channel;
        this.target = target;
        this.arrival = arrival;
        this.lettuce = channel.pipeline().get(CommandHandler.class);
        this.watchdog = channel.pipeline().get(ConnectionWatchdog.class);
        String name = channel.pipeline().context(lettuce).name();
        this.gate = channel.pipeline()
                .addBefore(name, null, new Wire())
                .addAfter(name, null, new Gate())
                .context(Gate.class);
        boolean proxied = channel.pipeline().toMap().values().stream()
                .anyMatch(handler -> handler.getClass().getName().startsWith("io.netty.handler.proxy."));
        this.sent = new SentCommands(
                target.route(),
                target.kind() == RedisDialer.Kind.OWN && !proxied,
                () -> onLoop(this::leave),
                channel::close);
        channel.closeFuture().addListener(closed -> sent.close());
    }

    void connect(@Nullable SocketAddress local, ChannelPromise promise) {
        Route route = target.route();
        if (target.timeout() != null) {
            channel.config().setConnectTimeoutMillis((int) target.timeout().toMillis());
        }
        promise.addListener(done -> {
            if (route != null
                    && !done.isSuccess()
                    && !done.isCancelled()
                    && !mustLeave
                    && target.kind() != RedisDialer.Kind.REPLICA) {
                route.connectFailed(done.cause());
            }
        });
        channel.connect(target.address(), local, promise);
    }

    void onLoop(Runnable task) {
        if (!channel.eventLoop().isShuttingDown()) {
            channel.eventLoop().execute(task);
        }
    }

    private void after(long millis, Runnable task) {
        channel.eventLoop().schedule(task, millis, TimeUnit.MILLISECONDS);
    }

    private void leave() {
        mustLeave = true;
        if (phase == Phase.CONNECTING && !channel.isActive()) {
            channel.close();
        } else if (phase == Phase.ACTIVE) {
            phase = Phase.LEAVING;
            after(WATCH_PATIENCE_MILLIS, () -> moveIf(!transaction.isQueueing()));
            after(Math.max(WATCH_PATIENCE_MILLIS, connection.shared.patience().toMillis()), () -> moveIf(true));
            moveIf(!transaction.isOpen());
        }
    }

    private void moveIf(boolean due) {
        if (phase != Phase.LEAVING || !due || !channel.isActive()) {
            return;
        }
        phase = Phase.HOLDING;
        Handover handover = new Handover(this);
        departure = handover;
        connection.pending.set(handover);
        try {
            requireNonNull(watchdog).run(1);
        } catch (Exception e) {
            handover.giveUp();
        }
    }

    private void write(RedisCommand<?, ?, ?> command, ChannelPromise promise) {
        moveIf(!transaction.continuesWith(command));
        switch (phase) {
            case CONNECTING -> gate.write(command, promise);
            case INHERITING, HOLDING, BREAKING_OFF -> held.add(new Held(command, promise));
            case SUPERSEDED ->
                requireNonNull(successor).channel.writeAndFlush(command).addListener(written -> pass(written, promise));
            case ACTIVE, LEAVING -> {
                send(command, promise);
                moveIf(!transaction.isOpen());
            }
        }
    }

    private static void pass(io.netty.util.concurrent.Future<?> written, ChannelPromise promise) {
        if (written.isSuccess()) {
            promise.trySuccess();
        } else {
            promise.tryFailure(written.cause());
        }
    }

    private void send(RedisCommand<?, ?, ?> command, ChannelPromise promise) {
        RedisCommand<?, ?, ?> vetted =
                connection.shared.cursors().admits(command, target.address()) ? transaction.vet(command) : null;
        if (vetted == null) {
            promise.trySuccess();
        } else {
            sent.add(vetted);
            gate.write(vetted, promise);
        }
    }

    private void supersede(RoutedChannel next) {
        if (phase != Phase.HOLDING) {
            return;
        }
        phase = Phase.SUPERSEDED;
        successor = next;
        List<Held> unsent = List.copyOf(held);
        held.clear();
        Transaction cutShort = transaction;
        next.onLoop(() -> next.inherit(unsent, cutShort));
        closeIfDone();
    }

    private void inherit(List<Held> unsent, Transaction cutShort) {
        List<Held> own = List.copyOf(held);
        held.clear();
        phase = Phase.ACTIVE;
        transaction = cutShort;
        transaction.doom().ifPresent(multi -> gate.write(multi));
        unsent.forEach(each ->
                write(each.command(), channel.newPromise().addListener(written -> pass(written, each.promise()))));
        own.forEach(each -> write(each.command(), each.promise()));
        gate.flush();
        if (mustLeave) {
            leave();
        }
    }

    void breakOff() {
        if (phase == Phase.HOLDING) {
            phase = Phase.BREAKING_OFF;
            closeIfDone();
        }
    }

    private void closeIfDone() {
        if (phase != Phase.SUPERSEDED && phase != Phase.BREAKING_OFF) {
            return;
        }
        if (sent.isEmpty()) {
            channel.close();
        } else if (sent.isBlocked() && channel instanceof DuplexChannel duplex && !duplex.isOutputShutdown()) {
            // The server then drops the command, and a reply that is on its way still comes.
            duplex.shutdownOutput();
        }
    }

    /** Says whether Lettuce is to hear of it. */
    private boolean closed() {
        RoutedChannel next = departure == null ? null : departure.giveUp();
        if (next != null) {
            supersede(next);
            lettuce.drainQueue();
            sent.failAllButBlocked().ifPresent(next.channel::writeAndFlush);
            return false;
        }
        if (phase == Phase.CONNECTING) {
            return arrival == null;
        }
        if (departure != null || mustLeave) {
            sent.failAllButBlocked();
        } else {
            sent.reportIfBroken();
        }
        // They join Lettuce's own queue, in their order.
        held.forEach(each -> gate.write(each.command(), each.promise()));
        held.clear();
        if (!connection.shared.reconnects()) {
            requireNonNull(watchdog).setListenOnChannelInactive(false);
            lettuce.drainQueue()
                    .forEach(command -> command.completeExceptionally(new RedisException("Connection disconnected")));
        }
        return true;
    }

    /** Above Lettuce's handler, which has not yet seen what is held here. */
    private final class Gate extends ChannelOutboundHandlerAdapter {
        @Override
        public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
            if (message instanceof RedisCommand<?, ?, ?> command) {
                RoutedChannel.this.write(command, promise);
            } else if (message instanceof Collection<?> batch) {
                batch.forEach(each -> write(context, each, context.newPromise()));
                promise.trySuccess();
            } else {
                context.write(message, promise);
            }
        }
    }

    /** Beneath Lettuce's handler. */
    private final class Wire extends ChannelDuplexHandler {
        private boolean closing;

        /** Lettuce lets this through once its handshake is over. */
        @Override
        public void channelActive(ChannelHandlerContext context) {
            if (arrival != null && !arrival.accept(RoutedChannel.this)) {
                channel.close();
                return;
            }
            phase = arrival == null ? Phase.ACTIVE : Phase.INHERITING;
            context.fireChannelActive();
            // From here on Lettuce writes to this channel, and all that it wrote to the last is ahead of this task.
            if (arrival != null) {
                arrival.from.onLoop(() -> arrival.from.supersede(RoutedChannel.this));
            } else if (mustLeave) {
                onLoop(RoutedChannel.this::leave);
            }
        }

        @Override
        public void channelRead(ChannelHandlerContext context, Object message) {
            context.fireChannelRead(message);
            sent.heard();
            closeIfDone();
        }

        @Override
        public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
            if (closing) {
                promise.trySuccess();
            } else {
                context.write(message, promise);
            }
        }

        @Override
        public void channelInactive(ChannelHandlerContext context) {
            closing = true;
            boolean tell = closed();
            closing = false;
            if (tell) {
                context.fireChannelInactive();
            }
        }
    }
}
