package io.github.dnsdiscovery.spring.internal.rabbitmq;

import java.io.ByteArrayOutputStream;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;

/**
 * What is under way on one connection. The frames are the only place that shows all of it: the client has no hook for
 * transactions, and Spring none for containers and templates that are no beans.
 */
final class ConnectionWork {
    /** Long enough for a caller that has a channel to use it, and for one that has its reply to give the channel back. */
    static final Duration QUIET = Duration.ofMillis(50);

    private static final int START = 10 << 16 | 10;
    private static final int OPEN_OK = 10 << 16 | 41;
    private static final int CLOSE = 10 << 16 | 50;
    private static final int BLOCKED = 10 << 16 | 60;
    private static final int UNBLOCKED = 10 << 16 | 61;
    private static final int CHANNEL_CLOSE = 20 << 16 | 40;
    private static final int CHANNEL_CLOSE_OK = 20 << 16 | 41;

    private static final Duration BURST = Duration.ofMillis(250);
    private static final Duration IDLE = Duration.ofSeconds(1);

    enum Phase {
        CONNECTED,
        GREETED,
        OPEN,
        /** The client has asked to close. */
        CLOSING,
        CLOSED
    }

    private final Map<Integer, ChannelWork> channels = new HashMap<>();

    /** Those that were declared here and have no consumer yet. Their first one is enough to keep them. */
    private final Set<String> autoDeleteQueues = new HashSet<>();

    private final Moment traffic = new Moment();
    private final Moment callersTraffic = new Moment();
    private final Moment firstUnansweredPublish = new Moment();
    private final Moment lastOfStream = new Moment();
    private Phase phase = Phase.CONNECTED;
    private boolean blocked;
    private boolean steered;
    private boolean lostMessage;

    synchronized void sent(Frame frame) {
        if (frame.type() == Frame.HEARTBEAT || frame.type() == Frame.NONE) {
            return;
        }
        int method = frame.type() == Frame.METHOD ? frame.payload().getInt() : 0;
        if (method == CLOSE && phase != Phase.CLOSED) {
            phase = Phase.CLOSING;
        } else if (method == CHANNEL_CLOSE_OK) {
            channels.remove(frame.channel());
        } else if (method == CHANNEL_CLOSE) {
            // Whatever was open there is the broker's again.
            channels.put(frame.channel(), channel(frame).closing());
        } else if (frame.type() != Frame.METHOD) {
            channel(frame).sentContent(frame);
        } else if (frame.channel() != 0) {
            channel(frame).sent(method, frame);
        }
        if (method == ChannelWork.PUBLISH) {
            published();
        }
        changed(method != ChannelWork.ACK);
    }

    private ChannelWork channel(Frame frame) {
        return channels.computeIfAbsent(frame.channel(), number -> new ChannelWork(number, autoDeleteQueues));
    }

    private void published() {
        lostMessage |= phase == Phase.CLOSING;
        if (firstUnansweredPublish.isOlderThan(BURST)) {
            lastOfStream.mark();
        } else if (!firstUnansweredPublish.isWithin(BURST)) {
            firstUnansweredPublish.mark();
        }
    }

    /** Adds the frames that the client is to get now. */
    synchronized void received(Frame frame, Queue<Frame> due) {
        firstUnansweredPublish.clear();
        lastOfStream.clear();
        if (frame.type() == Frame.HEARTBEAT) {
            // A call may have asked for no answer.
            channels.values().forEach(channel -> channel.calling = false);
            due.add(frame);
            return;
        }
        int method = frame.type() == Frame.METHOD ? frame.payload().getInt() : 0;
        switch (method) {
            case START -> phase = phase == Phase.CONNECTED ? Phase.GREETED : phase;
            case OPEN_OK -> phase = phase == Phase.GREETED ? Phase.OPEN : phase;
            case BLOCKED, UNBLOCKED -> blocked = method == BLOCKED;
            case CHANNEL_CLOSE, CHANNEL_CLOSE_OK -> channels.remove(frame.channel());
            default -> {}
        }
        ChannelWork channel = channels.get(frame.channel());
        if (channel == null || channel.received(method, frame, due)) {
            due.add(frame);
            changed(method != 0 && method != ChannelWork.DELIVER);
        }
    }

    private void changed(boolean byCaller) {
        if (byCaller) {
            callersTraffic.mark();
        }
        traffic.mark();
        notifyAll();
    }

    /** A message without confirms gets no answer, but a stream of them must not run into a dead broker unnoticed. */
    synchronized boolean expectsReply() {
        return phase != Phase.OPEN
                || lastOfStream.isWithin(IDLE)
                || any(channel -> channel.calling || !channel.unconfirmed.isEmpty());
    }

    /** Gives the frames that are due to pause or resume deliveries. */
    synchronized byte[] steer() {
        ByteArrayOutputStream frames = new ByteArrayOutputStream(0);
        if (steered && phase == Phase.OPEN) {
            channels.values().forEach(channel -> channel.steer(frames));
        }
        return frames.toByteArray();
    }

    synchronized void pauseOnly(Predicate<ChannelWork> paused) {
        steered = true;
        channels.values().forEach(channel -> channel.paused = paused.test(channel));
    }

    synchronized boolean any(Predicate<ChannelWork> test) {
        return channels.values().stream().anyMatch(test);
    }

    synchronized List<ChannelWork> channels(Predicate<ChannelWork> test) {
        return channels.values().stream().filter(test).toList();
    }

    synchronized Phase phase() {
        return phase;
    }

    /** A broker that is short of memory or disk has stopped reading, so messages may lie in the socket. */
    synchronized boolean isBlocked() {
        return blocked;
    }

    synchronized boolean isQuiet() {
        return !traffic.isWithin(QUIET);
    }

    synchronized boolean isQuietButForDeliveries() {
        return !callersTraffic.isWithin(QUIET);
    }

    /** Whether a message followed the request to close, which the client allows and the broker discards. */
    synchronized boolean hasLostMessage() {
        return lostMessage;
    }

    /** Gives the phase in which it ended. */
    synchronized Phase end() {
        Phase last = phase;
        phase = Phase.CLOSED;
        notifyAll();
        return last;
    }

    /** Says whether the condition, which may depend on the time, came true before the limit and the end of the connection. */
    synchronized boolean await(Duration limit, BooleanSupplier condition) throws InterruptedException {
        Moment start = new Moment();
        start.mark();
        while (phase != Phase.CLOSED && !condition.getAsBoolean()) {
            if (!start.isWithin(limit)) {
                return false;
            }
            wait(QUIET.toMillis());
        }
        return phase != Phase.CLOSED;
    }
}
