package io.github.dnsdiscovery.internal.loop;

import static java.util.Objects.requireNonNull;

import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Scheduled tasks by due time. A cancelled one is forgotten at once, however far off it was. */
public final class TimerQueue {

    private final TreeSet<Entry> entries = new TreeSet<>();
    private long sequence;

    public Scheduler.Timer add(long due, Runnable task) {
        Entry entry = new Entry(due, sequence++, task);
        entries.add(entry);
        return entry;
    }

    /** The earliest due time, or {@code Long.MAX_VALUE}. */
    public long nextDue() {
        return entries.isEmpty() ? Long.MAX_VALUE : entries.first().due;
    }

    public @Nullable Runnable takeDue(long now) {
        return nextDue() <= now ? requireNonNull(entries.pollFirst()).task : null;
    }

    private final class Entry implements Scheduler.Timer, Comparable<Entry> {
        private final long due;
        private final long order;
        private final Runnable task;

        Entry(long due, long order, Runnable task) {
            this.due = due;
            this.order = order;
            this.task = task;
        }

        @Override
        public void cancel() {
            entries.remove(this);
        }

        @Override
        public int compareTo(Entry other) {
            return due != other.due ? Long.compare(due, other.due) : Long.compare(order, other.order);
        }
    }
}
