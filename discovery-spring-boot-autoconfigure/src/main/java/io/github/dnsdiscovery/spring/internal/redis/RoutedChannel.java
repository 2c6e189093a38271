package io.github.dnsdiscovery.spring.internal.redis;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.github.dnsdiscovery.spring.internal.netty.LeaseHandler;
import io.lettuce.core.RedisException;
import io.lettuce.core.protocol.AsyncCommand;
import io.lettuce.core.protocol.CommandHandler;
import io.lettuce.core.protocol.CommandType;
import io.lettuce.core.protocol.ConnectionWatchdog;
import io.lettuce.core.protocol.RedisCommand;
import io.lettuce.core.pubsub.PubSubEndpoint;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One channel of a Lettuce connection. To move the connection, it buffers new commands, waits for the replies to those in
 * flight, and closes. Lettuce then reconnects and sends the buffered commands.
 *
 * <p>Only {@link #execute}, {@link #schedule} and {@link #isBlocked} may be called outside the channel's event loop.
 */
@SuppressWarnings("FutureReturnValueIgnored") // The results of Netty's futures also arrive as events in the pipeline.
final class RoutedChannel {

    private static final Logger LOG = LoggerFactory.getLogger(RoutedChannel.class);

    /** How often a subscriber sends {@code PING} to a server that the service may not list, and so does not probe. */
    static final long PING_INTERVAL_MILLIS = 3000;

    /** How long a drain waits for the MULTI after a WATCH. The last borrower of a pooled connection may have left the WATCH. */
    private static final long WATCH_TIMEOUT_MILLIS = 1000;

    private static final long DRAIN_CHECK_INTERVAL_MILLIS = 200;

    /** A command that is still blocked after this many checks, which take 10 s, causes a warning. */
    private static final int DRAIN_CHECKS_BEFORE_WARNING = 50;

    private enum State {
        /** The TCP connect or Lettuce's handshake is in progress. */
        CONNECTING,
        /** The handshake is being failed, because the server has the wrong role or is not of the cluster. */
        REJECTED,
        ACTIVE,
        /** The channel is to close, but it still sends the commands of an open transaction. */
        DRAINING,
        /** New commands are buffered, and the channel closes once those in flight have their replies. */
        BUFFERING
    }

    private final FactoryContext factory;
    private final RedisRoutedConnection connection;
    private final Channel channel;
    private final RedisTarget target;
    private final CommandHandler commandHandler;

    /** The context of the {@link CommandBufferHandler}. What is written here goes straight to Lettuce's handler. */
    private final ChannelHandlerContext bufferContext;

    private final ChannelLease lease;
    private final InFlightCommands inFlight;
    private final ChannelListener listener;
    private final List<RedisCommand<?, ?, ?>> buffered = new ArrayList<>();
    private State state = State.CONNECTING;

    /** Whether {@link #drain} was called. If that was during the handshake, the channel drains once it is active. */
    private boolean drainRequested;

    private @Nullable RedisCommand<?, ?, ?> hello;

    /** Non-null only while a subscriber is on a server that DNS does not select. */
    private @Nullable ReplicationCheck replicationCheck;

    RoutedChannel(FactoryContext factory, RedisRoutedConnection connection, Channel channel, RedisTarget target) {
        this.factory = factory;
        this.connection = connection;
        this.channel = channel;
        this.target = target;
        this.commandHandler = channel.pipeline().get(CommandHandler.class);
        String handlerName = channel.pipeline().context(commandHandler).name();
        LeaseHandler leaseHandler = LeaseHandler.forPipelinedRequests(channel);
        this.bufferContext = channel.pipeline()
                .addBefore(handlerName, null, leaseHandler)
                .addBefore(handlerName, null, new InboundHandler())
                .addAfter(handlerName, null, new CommandBufferHandler())
                .context(CommandBufferHandler.class);
        this.lease = new ChannelLease(
                target,
                channel.pipeline(),
                leaseHandler,
                () -> execute(this::onLeaseDrain),
                () -> execute(this::onLeaseAbort));
        this.inFlight = new InFlightCommands(lease);
        this.listener = connection.newListener(this, target, commandHandler.getEndpoint());
    }

    void connect(@Nullable SocketAddress local, ChannelPromise promise) {
        lease.acquire();
        lease.setAwaitingResponse(true);
        listener.onConnecting();
        channel.closeFuture().addListener(done -> onClosed());
        if (target.connectTimeout() != null) {
            channel.config()
                    .setConnectTimeoutMillis((int) target.connectTimeout().toMillis());
        }
        // Lettuce's promise completes only after a failure has been reported, so that its next attempt avoids the
        // address.
        ChannelPromise connected = channel.newPromise();
        promise.addListener(done -> {
            if (done.isCancelled()) {
                connected.cancel(false);
            }
        });
        connected.addListener(done -> {
            if (done.isSuccess()) {
                promise.trySuccess();
            } else if (done.isCancelled() || drainRequested) {
                promise.tryFailure(done.cause());
            } else {
                promise.tryFailure(reportConnectFailure(done.cause()));
            }
        });
        channel.connect(target.address(), local, connected);
    }

    /** Returns the failure that Lettuce is to see. */
    private Throwable reportConnectFailure(Throwable cause) {
        // A replica's route is that of its master, which has not failed.
        if (target.route() != null && target.kind() != RedisTarget.Kind.REPLICA) {
            target.route().connectFailed(cause);
        }
        if (target.announcedHost() != null) {
            target.announcedHost().connectFailed();
        }
        listener.onConnectFailed();
        if (target.affinity() != null) {
            return target.affinity().withStandbyExplanation(cause);
        }
        return cause;
    }

    /** Runs a task on the channel's event loop, unless the channel is closed already. */
    void execute(Runnable task) {
        schedule(0, task);
    }

    /**
     * Like {@link #execute}, after a delay. The task also runs if the channel closes in the meantime, and it keeps the closed
     * channel in memory until then, so the delay should be short.
     */
    void schedule(long delayMillis, Runnable task) {
        if (channel.isOpen() && !channel.eventLoop().isShuttingDown()) {
            channel.eventLoop().schedule(task, delayMillis, MILLISECONDS);
        }
    }

    /** Drains the channel, unless it belongs to a cluster's node, or to a subscriber that may lose nothing by staying. */
    private void onLeaseDrain() {
        if (target.kind() == RedisTarget.Kind.CLUSTER_NODE || replicationCheck != null) {
            return;
        }
        MasterAffinity affinity = target.affinity();
        // The check needs RESP3, because under RESP2 a subscribed connection cannot send INFO.
        if (state == State.ACTIVE
                && affinity != null
                && helloReply() != null
                && commandHandler.getEndpoint() instanceof PubSubEndpoint<?, ?> subscriptions) {
            replicationCheck = new ReplicationCheck(
                    this, subscriptions, requireNonNull(target.route()), affinity, factory.queries());
            replicationCheck.run();
        } else {
            drain();
        }
    }

    private void onLeaseAbort() {
        if (target.kind() == RedisTarget.Kind.CLUSTER_NODE) {
            listener.onAbortRequested();
        } else {
            abort();
        }
    }

    /** Keeps a subscriber on this channel after its {@link ReplicationCheck} has found the address selected again. */
    void cancelDrain() {
        replicationCheck = null;
        lease.renew();
        lease.setAwaitingResponse(!inFlight.isEmpty());
        lease.expectMessages();
    }

    /** A subscriber awaits no reply, so without these checks nothing would show that its server has died. */
    private void monitorSubscriber() {
        lease.expectMessages();
        if (factory.dialer().isNamedBySentinels(target)
                && target.address() instanceof InetSocketAddress server
                && !server.isUnresolved()) {
            new SentinelSubscriberCheck(this, server, factory.queries()).scheduleNext();
        }
    }

    /** Returns null unless the connection speaks RESP3. */
    private @Nullable Map<?, ?> helloReply() {
        if (hello != null && !hello.getOutput().hasError() && hello.getOutput().get() instanceof Map<?, ?> reply) {
            return reply;
        }
        return null;
    }

    String serviceName() {
        return target.affinity() != null ? target.affinity().serviceName() : factory.serviceName();
    }

    boolean isSubscribed() {
        return commandHandler.getEndpoint() instanceof PubSubEndpoint<?, ?> subscriptions
                && (subscriptions.hasChannelSubscriptions()
                        || subscriptions.hasPatternSubscriptions()
                        || subscriptions.hasShardChannelSubscriptions());
    }

    /** See {@link InFlightCommands#isBlocked}. */
    boolean isBlocked() {
        return inFlight.isBlocked();
    }

    /** See {@link ChannelLease#isDirect}. */
    boolean isDirect() {
        return lease.isDirect();
    }

    /** Stops waiting for the commands that Lettuce has sent to another node of the cluster after a redirect. */
    void removeRedirectedCommands() {
        inFlight.removeRedirected(commandHandler.getStack());
    }

    /** Sends a command that is not the application's. A move neither waits for its reply nor sends it again. */
    CompletableFuture<String> sendInternal(CommandType type, String... arguments) {
        AsyncCommand<String, String, String> command = InternalCommands.create(type, arguments);
        bufferContext.writeAndFlush(command);
        return command;
    }

    /** Moves the connection once its open transaction and its commands in flight have finished. */
    void drain() {
        drainRequested = true;
        if (state == State.CONNECTING && !channel.isActive()) {
            channel.close();
        } else if (state == State.ACTIVE) {
            state = State.DRAINING;
            schedule(WATCH_TIMEOUT_MILLIS, () -> {
                if (!connection.transaction().isInMulti()) {
                    startBuffering();
                }
            });
            if (!connection.transaction().isOpen()) {
                startBuffering();
            }
        }
    }

    /** Moves the connection at once. {@link InFlightCommands#abandon} says what becomes of the commands in flight. */
    void abort() {
        drain();
        startBuffering();
        closeForMove();
    }

    /** Fails the handshake, unless it is over. Lettuce then treats the attempt as a failed connect, and logs the reason. */
    void reject(String reason) {
        if (state == State.CONNECTING) {
            state = State.REJECTED;
            channel.pipeline().fireExceptionCaught(new ConnectException("Service " + serviceName() + ": " + reason));
        }
    }

    private void startBuffering() {
        if (state == State.DRAINING && channel.isActive()) {
            state = State.BUFFERING;
            // This runs as a separate task, because the caller may be in the middle of a write.
            execute(() -> closeWhenDrained(0));
        }
    }

    /**
     * A blocked pop or stream read is awaited like any other command, because the server may hand it an element at any
     * moment. The check repeats, since a command may also end by its timeout.
     */
    private void closeWhenDrained(long earlierChecks) {
        if (inFlight.isEmpty()) {
            closeForMove();
            return;
        }
        if (earlierChecks == DRAIN_CHECKS_BEFORE_WARNING) {
            warnIfStillBlocked();
        }
        schedule(DRAIN_CHECK_INTERVAL_MILLIS, () -> closeWhenDrained(earlierChecks + 1));
    }

    private void warnIfStillBlocked() {
        if (!channel.isActive() || !inFlight.isBlocked()) {
            return;
        }
        String action = "Give the command a timeout";
        // A cluster's node that DNS does not list has no lease, so drain-timeout does not apply to it.
        if (target.route() != null) {
            action += ", or set discovery.services." + serviceName() + ".drain-timeout";
        }
        LOG.warn(
                "Service {}: a Redis connection cannot move away from {}, because a blocking command is still waiting"
                        + " there. That command does not see what is pushed to the new server, and later commands on its connection"
                        + " wait for it. {}.",
                serviceName(),
                target,
                action);
    }

    private void closeForMove() {
        if (state == State.BUFFERING) {
            factory.disconnectedPolicy().onMove();
        }
        channel.close();
    }

    private void onClosed() {
        lease.close();
        if (replicationCheck != null) {
            replicationCheck.stop();
        }
        if (state == State.BUFFERING) {
            // The server may have closed the channel before closeForMove was called.
            factory.disconnectedPolicy().onMove();
            // Lettuce's list of the commands in flight is emptied, so that it does not send them again by itself.
            commandHandler.drainQueue();
            // This call waits for the threads that are writing. Each of their commands therefore either reaches this
            // channel's buffer before reconnectAfterMove runs, or goes into Lettuce's own buffer.
            commandHandler.getEndpoint().notifyDrainQueuedCommands(commandHandler);
        }
    }

    private void writeCommand(RedisCommand<?, ?, ?> command, ChannelPromise promise) {
        if (state == State.CONNECTING) {
            if (command.getType() == CommandType.HELLO) {
                hello = command;
            }
            bufferContext.write(listener.interceptHandshake(command), promise);
            return;
        }
        if (command.getType() == CommandType.PUBLISH && target.affinity() != null) {
            target.affinity().onPublish();
        }
        if (state == State.DRAINING && !connection.transaction().mayContinueWith(command)) {
            startBuffering();
        }
        if (state == State.BUFFERING) {
            buffered.add(command);
            promise.trySuccess();
            return;
        }
        if (!factory.cursors().validate(command, target.address(), serviceName())) {
            promise.trySuccess();
            return;
        }
        RedisCommand<?, ?, ?> toSend = connection.transaction().filter(command, serviceName());
        inFlight.add(toSend);
        listener.onCommandSent();
        bufferContext.write(toSend, promise);
        if (state == State.DRAINING && !connection.transaction().isOpen()) {
            startBuffering();
        }
    }

    /**
     * Gives Lettuce the commands for the next channel, and reconnects. The event skips Lettuce's {@code CommandHandler},
     * which would mark the connection as not open, so that Spring's validation would replace it.
     */
    private void reconnectAfterMove() throws Exception {
        commandHandler
                .getStack()
                .addAll(inFlight.abandon(serviceName(), target.kind() == RedisTarget.Kind.CLUSTER_NODE));
        commandHandler.getStack().addAll(buffered);
        commandHandler.getEndpoint().notifyDrainQueuedCommands(commandHandler);
        // The watchdog is run directly, because the delay that it would schedule is meant for a server that is down.
        ConnectionWatchdog watchdog = channel.pipeline().get(ConnectionWatchdog.class);
        watchdog.setListenOnChannelInactive(false);
        bufferContext.fireChannelInactive();
        watchdog.setListenOnChannelInactive(true);
        watchdog.run(1);
    }

    /** Handles a close that is not a move, to which the application's own client options apply. */
    private void onConnectionLost() {
        factory.disconnectedPolicy().onConnectionLost();
        connection.resetTransaction();
        inFlight.onConnectionLost();
        listener.onConnectionLost(inFlight.unansweredWrites());
        if (!factory.disconnectedPolicy().isAutoReconnect()) {
            channel.pipeline().get(ConnectionWatchdog.class).setListenOnChannelInactive(false);
            // This is the error that Lettuce itself gives when it does not reconnect.
            commandHandler
                    .drainQueue()
                    .forEach(command -> command.completeExceptionally(new RedisException("Connection disconnected")));
        }
    }

    /** Sees each command before Lettuce's {@code CommandHandler} does, so Lettuce expects no reply to a buffered one. */
    private final class CommandBufferHandler extends ChannelOutboundHandlerAdapter {

        @Override
        public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
            if (message instanceof RedisCommand<?, ?, ?> command) {
                writeCommand(command, promise);
            } else if (message instanceof Collection<?> batch) {
                batch.forEach(each -> write(context, each, context.newPromise()));
                promise.trySuccess();
            } else {
                context.write(message, promise);
            }
        }
    }

    /** Sees the server's bytes and the channel's events before Lettuce's {@code CommandHandler} does. */
    private final class InboundHandler extends ChannelInboundHandlerAdapter {

        /** Lettuce holds this event back until its handshake has succeeded. */
        @Override
        public void channelActive(ChannelHandlerContext context) {
            Map<?, ?> reply = helloReply();
            Object role = reply == null ? null : reply.get("role");
            if (target.affinity() != null && !target.affinity().accept(requireNonNull(target.route()), role)) {
                reject(target
                        + " is not used because it is a replica. The client was on a master that DNS still lists, so"
                        + " commands wait or fail until that master is reachable or this replica is promoted.");
                return;
            }
            state = State.ACTIVE;
            listener.onActive();
            if (commandHandler.getEndpoint() instanceof PubSubEndpoint<?, ?>) {
                monitorSubscriber();
            }
            connection.transaction().markRollbackOnly().ifPresent(multi -> bufferContext.writeAndFlush(multi));
            context.fireChannelActive();
            if (drainRequested) {
                execute(RoutedChannel.this::drain);
            }
        }

        @Override
        public void channelRead(ChannelHandlerContext context, Object message) {
            if (message instanceof ByteBuf bytes) {
                listener.onDataReceived(bytes);
            }
            inFlight.beforeDecode();
            context.fireChannelRead(message);
            inFlight.afterDecode();
            listener.onDataDecoded();
            if (state == State.BUFFERING && inFlight.isEmpty()) {
                execute(RoutedChannel.this::closeForMove);
            }
        }

        /**
         * Lettuce fails a command when it sees an exception. So it is not shown the exception of a rejected handshake, nor
         * one during a move whose only command is blocked and can go on waiting on the new server.
         */
        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            if (state == State.REJECTED || (state == State.BUFFERING && inFlight.isBlocked())) {
                channel.close();
            } else {
                context.fireExceptionCaught(cause);
            }
        }

        @Override
        public void channelInactive(ChannelHandlerContext context) throws Exception {
            if (state == State.BUFFERING) {
                reconnectAfterMove();
                return;
            }
            if (state == State.ACTIVE || state == State.DRAINING) {
                onConnectionLost();
            }
            context.fireChannelInactive();
        }

        @Override
        public void channelUnregistered(ChannelHandlerContext context) {
            listener.onClosed();
            context.fireChannelUnregistered();
        }
    }
}
