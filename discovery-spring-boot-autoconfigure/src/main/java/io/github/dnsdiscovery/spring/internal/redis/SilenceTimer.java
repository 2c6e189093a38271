package io.github.dnsdiscovery.spring.internal.redis;

/**
 * Counts the seconds for which a cluster node has sent nothing although a command awaits its reply. A lease cannot do that,
 * because the service need not list the node. Only {@link #silentSeconds} may be called outside the channel's event loop.
 */
final class SilenceTimer {

    private static final long TICK_MILLIS = 1000;

    private final RoutedChannel channel;
    private final Runnable onSilentSecond;
    private volatile int silentSeconds;
    private boolean awaitingReply;
    private boolean tickScheduled;

    SilenceTimer(RoutedChannel channel, Runnable onSilentSecond) {
        this.channel = channel;
        this.onSilentSecond = onSilentSecond;
    }

    int silentSeconds() {
        return silentSeconds;
    }

    boolean isAwaitingReply() {
        return awaitingReply;
    }

    void onCommandSent() {
        awaitingReply = true;
        scheduleTick();
    }

    void onDataReceived() {
        awaitingReply = false;
        silentSeconds = 0;
    }

    void stop() {
        awaitingReply = false;
    }

    private void scheduleTick() {
        if (!tickScheduled) {
            tickScheduled = true;
            channel.schedule(TICK_MILLIS, this::tick);
        }
    }

    private void tick() {
        tickScheduled = false;
        // A healthy node is silent too while a blocked command waits there.
        if (awaitingReply && !channel.isBlocked()) {
            int seconds = silentSeconds + 1;
            silentSeconds = seconds;
            onSilentSecond.run();
            scheduleTick();
        }
    }
}
