package io.github.dnsdiscovery.testing;

import io.github.dnsdiscovery.internal.loop.TimeSource;
import java.time.Instant;

/** A clock that moves only when told to. */
public final class FakeTime implements TimeSource {

    public static final Instant START = Instant.parse("2026-01-01T00:00:00Z");

    private volatile long nanos;

    public synchronized void advance(long delta) {
        nanos += Math.max(0, delta);
    }

    @Override
    public long nanoTime() {
        return nanos;
    }

    @Override
    public Instant now() {
        return START.plusNanos(nanos);
    }
}
