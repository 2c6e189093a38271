package io.github.dnsdiscovery;

import io.github.dnsdiscovery.internal.text.Printable;

/**
 * A record that gave no endpoint. Control characters in both texts are escaped.
 *
 * @param record what DNS said
 * @param reason why it was left out
 */
public record Rejection(String record, String reason) {

    /** Escapes control characters. */
    public Rejection {
        record = Printable.of(record);
        reason = Printable.of(reason);
    }

    @Override
    public String toString() {
        return record + ": " + reason;
    }
}
