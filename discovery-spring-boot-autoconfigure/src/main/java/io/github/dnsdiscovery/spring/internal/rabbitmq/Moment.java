package io.github.dnsdiscovery.spring.internal.rabbitmq;

import java.time.Duration;

/** When something last happened, if it has. */
final class Moment {
    private boolean happened;
    private long nanos;

    void mark() {
        happened = true;
        nanos = System.nanoTime();
    }

    void clear() {
        happened = false;
    }

    boolean isWithin(Duration time) {
        return happened && System.nanoTime() - nanos < time.toNanos();
    }

    boolean isOlderThan(Duration time) {
        return happened && !isWithin(time);
    }
}
