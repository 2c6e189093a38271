package io.github.dnsdiscovery.internal.scheme.dnssd;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.github.dnsdiscovery.internal.text.Utf8;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.xbill.DNS.TXTRecord;

/** The keys and values of an instance's TXT record (RFC 6763, 6). */
final class TxtPairs {

    static final TxtPairs NONE = new TxtPairs(List.of());

    /** A bare key has no value, which differs from an empty one. */
    private final Map<String, Optional<byte[]>> pairs = new HashMap<>();

    TxtPairs(List<TXTRecord> records) {
        // The first occurrence of a key wins. The records are sorted so that this does not depend on the order of the
        // server's reply.
        for (TXTRecord record : records.stream().sorted().toList()) {
            record.getStringsAsByteArrays().forEach(this::add);
        }
    }

    private void add(byte[] string) {
        String text = new String(string, ISO_8859_1);
        int equals = text.indexOf('=');
        String key = equals < 0 ? text : text.substring(0, equals);
        if (!key.isEmpty() && key.chars().allMatch(c -> c >= 0x20 && c <= 0x7e)) {
            pairs.putIfAbsent(
                    key.toLowerCase(Locale.ROOT),
                    equals < 0 ? Optional.empty() : Optional.of(Arrays.copyOfRange(string, equals + 1, string.length)));
        }
    }

    boolean has(String key) {
        return pairs.containsKey(key);
    }

    /** Returns a key's value, which is empty if the key is missing or has no value. */
    byte[] bytes(String key) {
        return pairs.getOrDefault(key, Optional.empty()).orElse(new byte[0]);
    }

    String text(String key) {
        return Utf8.decodeOrEscape(bytes(key));
    }

    /** Returns all pairs as text. A key without a value is a boolean attribute, and maps to "true". */
    Map<String, String> asText() {
        Map<String, String> text = new HashMap<>();
        pairs.forEach(
                (key, value) -> text.put(key, value.map(Utf8::decodeOrEscape).orElse("true")));
        return text;
    }
}
