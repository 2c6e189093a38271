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

    /** For intervals. */
    long nanoTime();

    /** For people and files. */
    Instant now();
}
