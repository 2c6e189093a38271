package io.github.dnsdiscovery.internal.loop;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Timers by due time, in a binary heap whose entries know their place: setting and cancelling allocate nothing. */
final class TimerQueue {
    /** The heap grows this many places early, so that a timer can still be set when growing fails. */
    private static final int SPARE = 64;

    private final TimeSource time;
    private Entry[] heap = new Entry[4 * SPARE];
    private int size;
    private long sequence;
    private final Entry vacant = new Entry(() -> {});

    TimerQueue(TimeSource time) {
        this.time = time;
    }

    Scheduler.Timer newTimer(Runnable task) {
        return new Entry(task);
    }

    /** The earliest due time, or {@code Long.MAX_VALUE}. */
    long nextDue() {
        return size == 0 ? Long.MAX_VALUE : heap[0].due;
    }

    @Nullable
    Runnable takeDue(long now) {
        if (nextDue() > now) {
            return null;
        }
        Entry first = heap[0];
        first.cancel();
        return first.task;
    }

    /** Moves an entry from a free place up or down to its own. */
    private void place(Entry entry, int free) {
        int at = free;
        while (at > 0 && entry.isBefore(heap[(at - 1) / 2])) {
            put(heap[(at - 1) / 2], at);
            at = (at - 1) / 2;
        }
        for (int child = 2 * at + 1; child < size; child = 2 * at + 1) {
            child += child + 1 < size && heap[child + 1].isBefore(heap[child]) ? 1 : 0;
            if (!heap[child].isBefore(entry)) {
                break;
            }
            put(heap[child], at);
            at = child;
        }
        put(entry, at);
    }

    private void put(Entry entry, int index) {
        heap[index] = entry;
        entry.index = index;
    }

    private final class Entry implements Scheduler.Timer {
        private final Runnable task;
        private long due;
        private long order;
        private int index = -1;

        Entry(Runnable task) {
            this.task = task;
        }

        @Override
        public void set(long delayNanos) {
            if (size == heap.length) {
                heap = Arrays.copyOf(heap, 2 * size);
            }
            due = time.nanoTime() + delayNanos;
            order = sequence++;
            place(this, index < 0 ? size++ : index);
            if (size + SPARE > heap.length) {
                heap = Arrays.copyOf(heap, 2 * heap.length);
            }
        }

        @Override
        public boolean isSet() {
            return index >= 0;
        }

        @Override
        public void cancel() {
            if (index >= 0) {
                int free = index;
                index = -1;
                Entry last = heap[--size];
                heap[size] = vacant;
                if (free < size) {
                    place(last, free);
                }
            }
        }

        boolean isBefore(Entry other) {
            return due != other.due ? due < other.due : order < other.order;
        }
    }
}
