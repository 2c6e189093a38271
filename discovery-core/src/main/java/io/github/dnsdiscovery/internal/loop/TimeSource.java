package io.github.dnsdiscovery.internal.loop;

import java.time.Instant;

/** The clock, which tests replace. */
public interface TimeSource {

    TimeSource SYSTEM = new TimeSource() {
        @Override
        public long nanoTime() {
            return System.nanoTime();
        }

        @Override
        public Instant now() {
            return Instant.now();
        }
    };

    /** Returns a monotonic time, for measuring intervals. */
    long nanoTime();

    /** Returns the wall-clock time, for statuses and snapshot files. */
    Instant now();
}
