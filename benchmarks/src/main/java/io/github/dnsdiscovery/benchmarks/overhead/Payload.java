package io.github.dnsdiscovery.benchmarks.overhead;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/** The size of a body, value or message. */
enum Payload {
    SMALL(100, "100 bytes"),
    LARGE(1_000_000, "1 MB");

    final int bytes;
    final String label;

    Payload(int bytes, String label) {
        this.bytes = bytes;
        this.label = label;
    }

    void check(byte @Nullable [] reply) {
        Row.checkSize(requireNonNull(reply).length, bytes);
    }
}
