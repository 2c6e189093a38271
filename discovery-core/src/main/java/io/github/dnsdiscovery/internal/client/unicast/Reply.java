package io.github.dnsdiscovery.internal.client.unicast;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Message;

/**
 * The outcome of an exchange.
 *
 * @param message an answer or a denial; null if no server gave either
 * @param diagnostic describes what each server replied; it is built only on demand
 * @param refused whether every server replied that it does not serve the name
 */
public record Reply(
        @Nullable Message message,
        Supplier<String> diagnostic,
        Security security,
        @Nullable Origin origin,
        boolean refused) {

    public Reply(@Nullable Message message, Supplier<String> diagnostic, Security security, @Nullable Origin origin) {
        this(message, diagnostic, security, origin, false);
    }
    /** The server and the transport that the message came from. */
    public record Origin(String server, int serverIndex, boolean tcp) {
        String transport() {
            return tcp ? "TCP" : "UDP";
        }
    }

    /** The result of DNSSEC validation (RFC 4033, 5). */
    public enum Security {
        INSECURE,
        SECURE,
        BOGUS
    }

    public static Reply failure(String diagnostic) {
        return new Reply(null, () -> diagnostic, Security.INSECURE, null);
    }
}
