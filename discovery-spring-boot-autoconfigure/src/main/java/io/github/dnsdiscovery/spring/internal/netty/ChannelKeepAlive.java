package io.github.dnsdiscovery.spring.internal.netty;

import io.netty.channel.Channel;
import io.netty.channel.ChannelException;
import io.netty.channel.ChannelOption;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * Turns TCP keep-alive on while a channel's server is silent. A host that has rebooted answers a keep-alive packet with a
 * reset, which closes the channel and frees its callers. The count of packets is high, so that the channel does not give up
 * sooner than a plain one would during a network outage of a few minutes.
 *
 * <p>A channel is left as it is if its transport cannot set the times, or if the client has short times of its own.
 */
public final class ChannelKeepAlive {

    private static final int IDLE_AND_INTERVAL_SECONDS = 5;
    private static final int MAX_SHORT_IDLE_SECONDS = 60;

    /** Linux accepts no higher count. */
    private static final int PACKET_COUNT = 127;

    private final Channel channel;

    /**
     * The values that the options had before. The map is non-null only while keep-alive is on, and only the event loop
     * uses it.
     */
    private @Nullable Map<ChannelOption<?>, Object> previous;

    public ChannelKeepAlive(Channel channel) {
        this.channel = channel;
    }

    /** Turns keep-alive on, unless the channel is not connected. Any thread may call this, and it does not block. */
    public void turnOn() {
        try {
            channel.eventLoop().execute(this::setShortTimes);
        } catch (RejectedExecutionException shutDown) {
            // An event loop that has shut down has closed its channels.
        }
    }

    /** Puts the client's own settings back. Call this on the channel's event loop after each read; it is cheap enough. */
    public void restore() {
        Map<ChannelOption<?>, Object> values = previous;
        if (values != null) {
            previous = null;
            setOptions(values);
        }
    }

    private void setShortTimes() {
        if (previous != null || !channel.isActive()) {
            return;
        }
        Map<ChannelOption<?>, Object> current;
        try {
            current = channel.config().getOptions();
        } catch (ChannelException closedOrUnsupported) {
            return;
        }
        ChannelOption<?> idle = findOption(current, "TCP_KEEPIDLE");
        ChannelOption<?> interval = findOption(current, "TCP_KEEPINTERVAL|TCP_KEEPINTVL");
        ChannelOption<?> count = findOption(current, "TCP_KEEPCOUNT|TCP_KEEPCNT");
        if (idle == null || interval == null || count == null) {
            return;
        }
        if (Boolean.TRUE.equals(current.get(ChannelOption.SO_KEEPALIVE))
                && current.get(idle) instanceof Integer seconds
                && seconds <= MAX_SHORT_IDLE_SECONDS) {
            return;
        }
        Map<ChannelOption<?>, Object> shortTimes = Map.of(
                idle,
                IDLE_AND_INTERVAL_SECONDS,
                interval,
                IDLE_AND_INTERVAL_SECONDS,
                count,
                PACKET_COUNT,
                ChannelOption.SO_KEEPALIVE,
                true);
        previous = new HashMap<>(current);
        previous.keySet().retainAll(shortTimes.keySet());
        setOptions(shortTimes);
    }

    /** Each transport has its own constants, in a class that may be absent, so the option is found by its name. */
    private static @Nullable ChannelOption<?> findOption(Map<ChannelOption<?>, Object> options, String names) {
        for (ChannelOption<?> option : options.keySet()) {
            if (option.name().matches("(.*#)?(" + names + ")")) {
                return option;
            }
        }
        return null;
    }

    private void setOptions(Map<ChannelOption<?>, Object> values) {
        try {
            channel.config().setOptions(values);
        } catch (ChannelException closed) {
            // Netty tells the client of a closed channel by itself.
        }
    }
}
