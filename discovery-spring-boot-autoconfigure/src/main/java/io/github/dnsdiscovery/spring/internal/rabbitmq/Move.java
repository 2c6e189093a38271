package io.github.dnsdiscovery.spring.internal.rabbitmq;

import com.rabbitmq.client.AMQP;
import com.rabbitmq.client.Channel;
import com.rabbitmq.client.Connection;
import io.github.dnsdiscovery.spring.internal.rabbitmq.ConnectionWork.Phase;
import java.io.IOException;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.springframework.amqp.AmqpException;
import org.springframework.amqp.rabbit.connection.AbstractConnectionFactory;
import org.springframework.amqp.rabbit.connection.CachingConnectionFactory;
import org.springframework.amqp.rabbit.core.RabbitTemplate;

/**
 * Closes one connection at a moment when nothing is under way on it; Spring then connects and consumes again as after any
 * close. Spring has no second connection for the time between, so callers and listeners are held up for that moment, and let
 * go again if it does not come.
 */
final class Move {
    /** The longest that callers are held up in one try. */
    private static final Duration HOLD = Duration.ofSeconds(1);

    /** A channel that had no delivery for so long is paused last, since its queue may be an auto-delete one that was declared elsewhere. */
    private static final Duration IDLE = Duration.ofSeconds(10);

    private static final Duration NO_LIMIT = Duration.ofNanos(Long.MAX_VALUE);

    private final BrokerSocket socket;
    private final ConnectionWork work;
    private final Collection<AbstractConnectionFactory> factories;
    private final Duration patience;
    private final Moment began = new Moment();

    /** These stay paused, so that they come to an end together. */
    private final Set<ChannelWork> slow = new HashSet<>();

    private boolean tried;

    Move(BrokerSocket socket, Collection<AbstractConnectionFactory> factories) {
        this.socket = socket;
        this.work = socket.work;
        this.factories = factories;
        int closeTimeout = factories.stream()
                .mapToInt(AbstractConnectionFactory::getCloseTimeout)
                .max()
                .orElse(0);
        this.patience = Duration.ofMillis(Math.max(closeTimeout, AbstractConnectionFactory.DEFAULT_CLOSE_TIMEOUT));
    }

    void run() {
        began.mark();
        try {
            Duration rest = ConnectionWork.QUIET;
            while (work.phase() != Phase.CLOSED) {
                if (!work.await(HOLD, this::mayBegin)) {
                    resumeAndAwait(NO_LIMIT, this::mayBegin);
                } else if (finishDeliveries()) {
                    boolean early = !isOverdue();
                    holdCallersAndClose();
                    resumeAndAwait(rest, () -> early && isOverdue());
                    rest = rest.compareTo(patience) < 0 ? rest.multipliedBy(2) : rest;
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } catch (IOException broken) {
            // The client's reader sees that too, and Spring connects again.
        }
    }

    private void resumeAndAwait(Duration limit, BooleanSupplier condition) throws IOException, InterruptedException {
        slow.clear();
        socket.pauseOnly(channel -> false);
        work.await(limit, condition);
    }

    /** Nobody is held up for the sake of a long transaction, a late confirm, a slow reply or a listener that must go on. */
    private boolean mayBegin() {
        return work.phase() == Phase.OPEN
                && !work.isBlocked()
                && !work.any(channel -> (channel.isPublishing() && channel.advanced.isOlderThan(HOLD))
                        || (channel.requested.isOlderThan(HOLD) && awaitsReply(channel))
                        || (channel.keepsQueueAlive() && channel.isHandling() && !isOverdue()));
    }

    /**
     * A channel may be lent for good, and those who answer requests may have moved already. These delay a move only so long.
     * Requests that do get their replies are never cut, though they follow each other without a pause.
     */
    private boolean isOverdue() {
        return began.isOlderThan(patience) && !work.any(channel -> channel.replied.isWithin(patience));
    }

    private boolean awaitsReply(ChannelWork channel) {
        return channel.requested.isWithin(patience) && !isOverdue();
    }

    /** One that keeps its queue alive is paused just before the close, or last of all if it never catches up. */
    private boolean mayPause(ChannelWork channel) {
        return !channel.keepsQueueAlive()
                || (isOverdue() && !work.any(other -> other.isHandling() && !other.keepsQueueAlive()));
    }

    private boolean finishDeliveries() throws IOException, InterruptedException {
        socket.pauseOnly(channel ->
                channel.paused || (mayPause(channel) && (channel.isHandling() || channel.delivered.isWithin(IDLE))));
        if (work.await(HOLD, () -> !work.any(ChannelWork::isHandling))) {
            return true;
        }
        slow.addAll(work.channels(channel -> channel.isHandling() && mayPause(channel)));
        socket.pauseOnly(slow::contains);
        Moment paused = new Moment();
        paused.mark();
        work.await(
                NO_LIMIT,
                () -> !work.any(channel -> channel.paused && channel.isHandling())
                        || (paused.isOlderThan(patience)
                                && !work.any(channel -> channel.paused && channel.acked.isWithin(patience))));
        awaitStuckDeliveries();
        return false;
    }

    /** A listener may need more messages before it acknowledges any, or never do so. Then all go on where they are. */
    private void awaitStuckDeliveries() throws IOException, InterruptedException {
        Map<ChannelWork, Long> stuck = new HashMap<>();
        synchronized (work) {
            work.channels(channel -> channel.paused && !channel.unacked.isEmpty())
                    .forEach(channel -> stuck.put(channel, channel.unacked.first()));
        }
        if (!stuck.isEmpty()) {
            resumeAndAwait(
                    NO_LIMIT, () -> !work.any(channel -> channel.unacked.contains(stuck.getOrDefault(channel, 0L))));
        }
    }

    /**
     * A caching factory has no way to hold its callers, who would get a channel that is about to close. But each of them takes
     * its lock, under which it also asks our socket for the port of its statistics. Any other factory's callers go on, and the
     * move needs a pause in their work.
     */
    private void holdCallersAndClose() {
        Thread mover = Thread.currentThread();
        tried = false;
        for (AbstractConnectionFactory factory : factories) {
            if (factory instanceof CachingConnectionFactory caching && !tried) {
                socket.onPortAsked = () -> {
                    if (Thread.currentThread().equals(mover) && !tried) {
                        closeIfIdle(caching);
                    }
                };
                var unused = caching.getCacheProperties();
                if (tried && work.phase() == Phase.CLOSED && work.any(ChannelWork::keepsQueueAlive)) {
                    reconnect(caching);
                }
            }
        }
        if (!tried) {
            closeIfIdle(null);
        }
    }

    /** The queue is declared with the next connection, and misses every message until then. A container may take 10 s to make one. */
    private static void reconnect(CachingConnectionFactory factory) {
        try {
            var unused = new RabbitTemplate(factory).execute(Channel::isOpen);
        } catch (AmqpException notNow) {
            // The container tries again, and reports it.
        }
    }

    private void closeIfIdle(@Nullable CachingConnectionFactory owner) {
        tried = true;
        try {
            boolean idle = work.await(HOLD, this::callersAreDone) && (owner == null || getsChannelsBack(owner));
            if (idle || isOverdue()) {
                socket.pauseOnly(channel -> true);
                if (work.await(HOLD, this::isIdle) || (isOverdue() && isSettled())) {
                    close();
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } catch (IOException broken) {
            // As above.
        }
    }

    private boolean isSettled() {
        return !work.isBlocked() && !work.any(channel -> channel.isHandling() || channel.isPublishing());
    }

    private boolean callersAreDone() {
        return work.isQuietButForDeliveries()
                && isSettled()
                && !work.any(channel -> channel.calling || awaitsReply(channel));
    }

    private boolean isIdle() {
        return work.isQuiet() && callersAreDone();
    }

    /** A caller keeps its channel while it waits for a reply, which a paused listener may have to bring. */
    private boolean getsChannelsBack(CachingConnectionFactory owner) throws IOException, InterruptedException {
        if (hasLentChannel(owner) && work.any(channel -> channel.asked.isWithin(HOLD.multipliedBy(2)))) {
            socket.pauseOnly(channel -> false);
            work.await(HOLD, () -> !hasLentChannel(owner));
        }
        return !hasLentChannel(owner);
    }

    private boolean hasLentChannel(CachingConnectionFactory owner) {
        Properties cache = owner.getCacheProperties();
        String suffix =
                owner.getCacheMode() == CachingConnectionFactory.CacheMode.CHANNEL ? "" : ":" + socket.getLocalPort();
        int cached = Integer.parseInt(cache.getProperty("idleChannelsTx" + suffix, "0"))
                + Integer.parseInt(cache.getProperty("idleChannelsNotTx" + suffix, "0"));
        return work.channels(channel -> !channel.hasSubscriptions()).size() > cached;
    }

    private void close() throws IOException {
        Connection connection = socket.connection;
        if (connection != null) {
            // After a plain "OK", a template's blocking receive would wait for ever.
            connection.abort(AMQP.REPLY_SUCCESS, "The service has moved", (int) patience.toMillis());
        }
        socket.close();
    }
}
