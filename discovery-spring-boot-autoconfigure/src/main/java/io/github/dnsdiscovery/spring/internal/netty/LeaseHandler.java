package io.github.dnsdiscovery.spring.internal.netty;

import io.github.dnsdiscovery.internal.spi.ClientLease;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import org.jspecify.annotations.Nullable;

/**
 * Reports a Netty channel's traffic to the lease of its connection, so that the core can tell a dead server from a slow one.
 * It also turns TCP keep-alive on while the server is silent. Add it to the pipeline below the client's protocol handlers,
 * where messages are bytes.
 *
 * <p>The client takes the lease and closes it. Until {@link #setLease} is called, the handler only passes messages on.
 */
public final class LeaseHandler extends ChannelDuplexHandler {

    /** An upload only continues while the server acknowledges it, so each part of this size counts as data received. */
    private static final int UPLOAD_PROGRESS_BYTES = 64 * 1024;

    private final ChannelKeepAlive keepAlive;
    private final boolean reportsWrites;

    /** Only the channel's event loop uses this field and the next. */
    private @Nullable ClientLease lease;

    private long unreportedUploadBytes;

    private LeaseHandler(Channel channel, boolean reportsWrites) {
        this.keepAlive = new ChannelKeepAlive(channel);
        this.reportsWrites = reportsWrites;
    }

    /**
     * Returns a handler for a client that has one request in flight at a time, as a SQL driver does. The connection awaits
     * a response from each write until the next read, and the progress of an upload counts as data received.
     */
    public static LeaseHandler forSequentialRequests(Channel channel) {
        return new LeaseHandler(channel, true);
    }

    /**
     * Returns a handler for a client that sends requests without waiting for earlier responses, as Lettuce does. Only that
     * client knows whether a response is outstanding, so it calls {@link ClientLease#setAwaitingResponse} itself. Its writes
     * do not count as data received, because they keep succeeding after the server has died, until the send buffer is full.
     */
    public static LeaseHandler forPipelinedRequests(Channel channel) {
        return new LeaseHandler(channel, false);
    }

    /** Reports to this lease from now on, in place of any earlier one. Call this on the channel's event loop. */
    public void setLease(ClientLease lease) {
        this.lease = lease;
        lease.onStall(keepAlive::turnOn);
    }

    /**
     * Turns keep-alive on until the next read. Call this when the connection is told to drain, so that a call which waits
     * on a host that has rebooted fails. Any thread may call it.
     */
    public void onDrain() {
        keepAlive.turnOn();
    }

    @Override
    public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
        ClientLease current = lease;
        if (current == null || !reportsWrites) {
            var unused = context.write(message, promise);
            return;
        }
        current.setAwaitingResponse(true);
        if (message instanceof ByteBuf bytes) {
            unreportedUploadBytes += bytes.readableBytes();
        }
        if (unreportedUploadBytes < UPLOAD_PROGRESS_BYTES) {
            var unused = context.write(message, promise);
            return;
        }
        unreportedUploadBytes = 0;
        var unused = context.write(message, promise.unvoid().addListener(write -> {
            if (write.isSuccess()) {
                current.onDataReceived();
            }
        }));
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        if (lease != null) {
            lease.onDataReceived();
            if (reportsWrites) {
                lease.setAwaitingResponse(false);
            }
            keepAlive.restore();
        }
        context.fireChannelRead(message);
    }
}
