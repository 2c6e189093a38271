package io.github.dnsdiscovery.internal.loop;

import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The event loop's timers, ordered by due time and then by the order in which they were set. */
final class TimerQueue {
    private final TimeSource time;
    private final NavigableSet<Entry> entries = new TreeSet<>();
    private long nextSequence;

    /**
     * The head of a linked list of timers that could not be added because the heap was full. They are added later,
     * since a lost timer would stop a service's refreshing for good.
     */
    private @Nullable Entry deferred;

    TimerQueue(TimeSource time) {
        this.time = time;
    }

    Scheduler.Timer newTimer(Runnable task) {
        return new Entry(task);
    }

    /** Returns the earliest due time, or {@code Long.MAX_VALUE} if no timer is set. */
    long nextDueNanos() {
        addDeferred();
        return entries.isEmpty() ? Long.MAX_VALUE : entries.first().dueNanos;
    }

    @Nullable
    Runnable takeDue(long nowNanos) {
        if (nextDueNanos() > nowNanos) {
            return null;
        }
        Entry first = entries.first();
        first.cancel();
        return first.task;
    }

    private void addDeferred() {
        for (Entry entry = deferred; entry != null; entry = deferred) {
            if (entry.isSet) {
                entries.add(entry);
            }
            deferred = entry.nextDeferred;
            entry.nextDeferred = null;
            entry.isDeferred = false;
        }
    }

    private final class Entry implements Scheduler.Timer, Comparable<Entry> {
        private final Runnable task;
        private long dueNanos;
        private long sequence;
        private boolean isSet;
        private boolean isDeferred;
        private @Nullable Entry nextDeferred;

        Entry(Runnable task) {
            this.task = task;
        }

        @Override
        public void set(long delayNanos) {
            cancel();
            dueNanos = time.nanoTime() + delayNanos;
            sequence = nextSequence++;
            isSet = true;
            try {
                entries.add(this);
            } catch (OutOfMemoryError fullHeap) {
                if (!isDeferred) {
                    isDeferred = true;
                    nextDeferred = deferred;
                    deferred = this;
                }
            }
        }

        @Override
        public boolean isSet() {
            return isSet;
        }

        @Override
        public void cancel() {
            if (isSet) {
                entries.remove(this);
                isSet = false;
            }
        }

        @Override
        public int compareTo(Entry other) {
            int byTime = Long.compare(dueNanos, other.dueNanos);
            return byTime != 0 ? byTime : Long.compare(sequence, other.sequence);
        }
    }
}
