package io.github.dnsdiscovery.spring.internal.rabbitmq;

import java.io.ByteArrayOutputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Queue;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * What is under way on one channel, as its frames show. {@link ConnectionWork} guards it.
 *
 * <p>A pause withholds deliveries from the client, and the broker takes them back if the connection closes. To cancel the consumer
 * instead would pass its turn to another while it still works, and lose its place in a stream. So that is only for those whose
 * deliveries the broker does not take back, or does not limit.
 */
final class ChannelWork {
    // A method's class and number.
    static final int PUBLISH = 60 << 16 | 40;
    static final int DELIVER = 60 << 16 | 60;
    static final int ACK = 60 << 16 | 80;
    private static final int DECLARE = 50 << 16 | 10;
    private static final int QOS = 60 << 16 | 10;
    private static final int CONSUME = 60 << 16 | 20;
    private static final int CONSUME_OK = 60 << 16 | 21;
    private static final int CANCEL = 60 << 16 | 30;
    private static final int CANCEL_OK = 60 << 16 | 31;
    private static final int RETURN = 60 << 16 | 50;
    private static final int GET = 60 << 16 | 70;
    private static final int GET_OK = 60 << 16 | 71;
    private static final int REJECT = 60 << 16 | 90;
    private static final int RECOVER_OK = 60 << 16 | 111;
    private static final int NACK = 60 << 16 | 120;
    private static final int CONFIRM_SELECT = 85 << 16 | 10;
    private static final int TX_SELECT = 90 << 16 | 10;
    private static final int TX_COMMIT_OK = 90 << 16 | 21;
    private static final int TX_ROLLBACK_OK = 90 << 16 | 31;

    private static final int HAS_REPLY_TO = 1 << 9;

    /** The client's reader waits for the broker, whose answer to the cancelling of this tag wakes it. */
    private static final String NOBODY = "discovery.resume";

    /** Nothing shows when a message that needs no acknowledgement has been handled. It gets what a container's stop gives it. */
    private static final Duration UNACKNOWLEDGED_GRACE = Duration.ofSeconds(5);

    private record Subscription(String queue, byte flags, String arguments, boolean autoDelete) {
        boolean needsAck() {
            return (flags & 2) == 0;
        }

        /** The second is how a template consumes from a temporary reply queue: exclusively, and without acknowledgements. */
        boolean isForReplies() {
            return queue.equals("amq.rabbitmq.reply-to") || (queue.startsWith("amq.gen-") && (flags & 6) == 6);
        }
    }

    final NavigableSet<Long> unacked = new TreeSet<>();
    final NavigableSet<Long> unconfirmed = new TreeSet<>();
    final Moment delivered = new Moment();
    final Moment acked = new Moment();

    /** When the open transaction or the wait for confirms began, or the last confirm came. */
    final Moment advanced = new Moment();

    /** When a request was sent whose reply has not come. */
    final Moment requested = new Moment();

    final Moment replied = new Moment();

    /** When a message was sent that names any queue for its reply. */
    final Moment asked = new Moment();

    boolean calling;
    boolean paused;

    private final int number;
    private final Set<String> autoDeleteQueues;
    private final Map<String, Subscription> subscriptions = new HashMap<>();
    private final Set<String> cancelledByUs = new HashSet<>();
    private final Set<String> cancelling = new HashSet<>();
    private final Set<String> ending = new HashSet<>();
    private final Moment deliveredForGood = new Moment();
    private final List<Frame> withheld = new ArrayList<>();
    private final Set<Long> withheldTags = new HashSet<>();
    private @Nullable Subscription starting;
    private boolean withholdsContent;
    private boolean mayWithhold;
    private boolean getNeedsAck;
    private boolean transactional;
    private boolean inTransaction;
    private int batch = 1;
    private long nextConfirm;
    private long contentLeft;

    ChannelWork(int number, Set<String> autoDeleteQueues) {
        this.number = number;
        this.autoDeleteQueues = autoDeleteQueues;
    }

    /** Whatever was open here is the broker's again. The rest of a withheld message may still come. */
    ChannelWork closing() {
        ChannelWork closing = new ChannelWork(number, autoDeleteQueues);
        closing.calling = true;
        closing.withholdsContent = withholdsContent;
        return closing;
    }

    void sent(int method, Frame frame) {
        switch (method) {
            case PUBLISH -> publish();
            case ACK, NACK, REJECT -> {
                long tag = frame.payload().getLong();
                int open = unacked.size();
                settle(unacked, tag, method != REJECT && (frame.payload().get() & 1) != 0);
                batch = Math.max(1, open - unacked.size());
                // Tag 0 would settle the withheld ones too.
                mayWithhold &= tag != 0;
                acked.mark();
                beginWork();
            }
            default -> call(method, frame);
        }
    }

    void sentContent(Frame frame) {
        if (frame.type() == Frame.HEADER) {
            contentLeft = frame.payload().getLong(4);
            if ((frame.payload().getShort(12) & HAS_REPLY_TO) != 0) {
                asked.mark();
            }
        } else {
            contentLeft -= frame.payload().remaining();
        }
    }

    private void publish() {
        beginWork();
        contentLeft = Long.MAX_VALUE;
        if (nextConfirm > 0) {
            unconfirmed.add(nextConfirm++);
        }
        if (subscriptions.values().stream().anyMatch(Subscription::isForReplies)) {
            requested.mark();
        }
    }

    private void beginWork() {
        if (!isPublishing()) {
            advanced.mark();
        }
        inTransaction = transactional;
    }

    private void call(int method, Frame frame) {
        calling = true;
        switch (method) {
            case DECLARE -> {
                frame.payload().getShort();
                String queue = frame.string();
                // Auto-delete and not passive: the client sets both when it only looks for a queue.
                if ((frame.payload().get() & 9) == 8) {
                    autoDeleteQueues.add(queue);
                }
            }
            case CONSUME -> {
                frame.payload().getShort();
                String queue = frame.string();
                var unusedTag = frame.string();
                boolean autoDelete = autoDeleteQueues.remove(queue) || queue.startsWith("amq.gen-");
                starting = new Subscription(queue, frame.payload().get(), frame.rest(), autoDelete);
            }
            case GET -> getNeedsAck = (frame.payload().get(frame.payload().limit() - 1) & 1) == 0;
            case CANCEL -> ending.add(frame.string());
            case QOS -> mayWithhold = frame.payload().getShort(8) != 0;
            case CONFIRM_SELECT -> nextConfirm = Math.max(1, nextConfirm);
            case TX_SELECT -> transactional = true;
            default -> {}
        }
    }

    /** Says whether the client is to get the frame now, and adds those that it must get first. */
    boolean received(int method, Frame frame, Queue<Frame> due) {
        if (frame.type() == Frame.METHOD) {
            withholdsContent = method == DELIVER
                    && deliver(
                            subscriptions.get(frame.string()), frame.payload().getLong());
            // No delivery may follow the end of its consumer, or one with a later tag.
            if (!withholds() || method == CANCEL || method == CANCEL_OK || method == GET_OK || method == RECOVER_OK) {
                release(due);
            }
        }
        if (withholdsContent) {
            withheld.add(frame);
            // The broker sends none while it delivers, and the client gives up on one that seems silent.
            due.add(Frame.heartbeat());
            return false;
        }
        switch (method) {
            case 0, DELIVER -> {}
            case ACK, NACK -> {
                settle(unconfirmed, frame.payload().getLong(), (frame.payload().get() & 1) != 0);
                advanced.mark();
            }
            case CANCEL -> forget(frame.string());
            case RETURN -> requested.clear();
            case CANCEL_OK -> {
                String tag = frame.string();
                if (cancelling.remove(tag)) {
                    return false;
                }
                forget(tag);
                calling = false;
            }
            default -> answer(method, frame);
        }
        return true;
    }

    /** Says whether it is withheld. */
    private boolean deliver(@Nullable Subscription to, long tag) {
        if (to != null && to.isForReplies()) {
            requested.clear();
            replied.mark();
            return false;
        }
        delivered.mark();
        if (to == null || !to.needsAck()) {
            deliveredForGood.mark();
            return false;
        }
        // A listener that acknowledges so many at a time would wait for the rest of them.
        boolean withhold = withholds() && (!withheldTags.isEmpty() || unacked.size() % batch == 0);
        (withhold ? withheldTags : unacked).add(tag);
        return withhold;
    }

    private boolean withholds() {
        return paused && mayWithhold;
    }

    private void release(Queue<Frame> due) {
        // A closing channel may have content without its delivery.
        if (!withheldTags.isEmpty()) {
            due.addAll(withheld);
            unacked.addAll(withheldTags);
            withheld.clear();
            withheldTags.clear();
        }
    }

    private void answer(int method, Frame frame) {
        calling = false;
        if (method == CONSUME_OK && starting != null) {
            subscriptions.put(frame.string(), starting);
        } else if (method == GET_OK && getNeedsAck) {
            unacked.add(frame.payload().getLong());
        } else if (method == TX_COMMIT_OK || method == TX_ROLLBACK_OK) {
            inTransaction = false;
        } else if (method == RECOVER_OK) {
            unacked.clear();
        }
    }

    private void forget(String tag) {
        subscriptions.remove(tag);
        cancelledByUs.remove(tag);
        ending.remove(tag);
        requested.clear();
    }

    private static void settle(NavigableSet<Long> open, long tag, boolean multiple) {
        if (multiple) {
            open.headSet(tag == 0 ? Long.MAX_VALUE : tag, true).clear();
        } else {
            open.remove(tag);
        }
    }

    /** Adds the frames that stop or restart the deliveries. The client's consumers stay, and do not hear of it. */
    void steer(ByteArrayOutputStream frames) {
        if (contentLeft > 0) {
            return;
        }
        if (!withholds() && !withheldTags.isEmpty() && !cancelling.contains(NOBODY)) {
            cancel(NOBODY, frames);
        }
        subscriptions.forEach((tag, subscription) -> {
            if (subscription.isForReplies() || ending.contains(tag) || cancelling.contains(tag)) {
                return;
            }
            if (paused && !(mayWithhold && subscription.needsAck()) && cancelledByUs.add(tag)) {
                cancel(tag, frames);
            } else if (!paused && cancelledByUs.remove(tag)) {
                char noWait = (char) (subscription.flags() | 8);
                frames.writeBytes(Frame.method(
                        number,
                        CONSUME,
                        "\0\0" + Frame.shortString(subscription.queue()) + Frame.shortString(tag) + noWait
                                + subscription.arguments()));
            }
        });
    }

    private void cancel(String tag, ByteArrayOutputStream frames) {
        cancelling.add(tag);
        frames.writeBytes(Frame.method(number, CANCEL, Frame.shortString(tag) + '\0'));
    }

    boolean hasSubscriptions() {
        return !subscriptions.isEmpty();
    }

    /** The broker deletes such a queue, with its messages, when its last consumer is cancelled. Those that were withheld are lost too. */
    boolean keepsQueueAlive() {
        return subscriptions.values().stream().anyMatch(Subscription::autoDelete);
    }

    boolean isHandling() {
        return !unacked.isEmpty() || !cancelling.isEmpty() || deliveredForGood.isWithin(UNACKNOWLEDGED_GRACE);
    }

    boolean isPublishing() {
        return inTransaction || !unconfirmed.isEmpty();
    }
}
