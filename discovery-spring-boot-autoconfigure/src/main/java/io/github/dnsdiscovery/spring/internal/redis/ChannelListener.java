package io.github.dnsdiscovery.spring.internal.redis;

import io.lettuce.core.protocol.RedisCommand;
import io.netty.buffer.ByteBuf;
import java.util.List;

/** Receives the events of one {@link RoutedChannel}. Each method is called on that channel's event loop. */
interface ChannelListener {

    /** The listener of a channel that does not belong to a cluster. */
    ChannelListener NONE = new ChannelListener() {};

    /** Is called just before the channel connects. */
    default void onConnecting() {}

    default void onConnectFailed() {}

    /** Returns what to write for a command of Lettuce's handshake: a command, or a collection of commands. */
    default Object interceptHandshake(RedisCommand<?, ?, ?> command) {
        return command;
    }

    /** Is called when the handshake has succeeded. */
    default void onActive() {}

    default void onCommandSent() {}

    /** Is called before Lettuce decodes the bytes, which this method must not consume. */
    default void onDataReceived(ByteBuf bytes) {}

    /** Is called after Lettuce has decoded the bytes of one read. */
    default void onDataDecoded() {}

    /** Is called when the lease of a cluster node's channel aborts. Any other channel closes without asking its listener. */
    default void onAbortRequested() {}

    /**
     * Is called when an active channel has closed for another reason than a move.
     *
     * @param unansweredWrites the commands that may have changed data. Lettuce keeps them, and sends them after a reconnect
     */
    default void onConnectionLost(List<RedisCommand<?, ?, ?>> unansweredWrites) {}

    /** Is called last, when Lettuce has taken over the commands that were buffered. */
    default void onClosed() {}
}
