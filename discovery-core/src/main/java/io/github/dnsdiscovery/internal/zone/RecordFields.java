package io.github.dnsdiscovery.internal.zone;

import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.TTL;
import org.xbill.DNS.Type;

/**
 * The fields of one record in a zone file.
 *
 * @param owner null if the record has the same owner as the one before
 * @param ttl -1 if there is none
 * @param type in upper case
 */
record RecordFields(@Nullable String owner, long ttl, String type, List<String> data) {
    /**
     * The types that lookups use. A broken record of these types is an error, since skipping it would silently change
     * an answer.
     */
    private static final Set<String> USED_TYPES = Set.of("A", "AAAA", "CNAME", "DNAME", "PTR", "SOA", "SRV", "TXT");

    static RecordFields of(ZoneLine line) {
        List<String> words = line.words();
        int at = line.indented() ? 0 : 1;
        long ttl = -1;
        for (; at < words.size(); at++) {
            String word = words.get(at);
            if (ttl < 0 && Character.isDigit(word.charAt(0))) {
                ttl = ttl(word, line);
            } else if (!word.equalsIgnoreCase("IN") && !word.startsWith("[AGE:")) {
                // Windows stamps dynamic records with their age.
                break;
            }
        }
        if (at == words.size() || !Character.isLetter(words.get(at).charAt(0))) {
            throw line.error("the record has no type");
        }
        RecordFields fields = new RecordFields(
                line.indented() ? null : words.get(0),
                ttl,
                words.get(at).toUpperCase(Locale.ROOT),
                words.subList(at + 1, words.size()));
        if (!fields.isUsedByLookups()
                && Type.value(fields.type) < 0
                && fields.data.size() > 1
                && USED_TYPES.contains(fields.data.get(0).toUpperCase(Locale.ROOT))
                && !fields.type.equals("ALIAS")) {
            throw line.error("'" + words.get(at) + "' is neither a TTL nor the class IN");
        }
        return fields;
    }

    static long ttl(String word, ZoneLine line) {
        try {
            return TTL.parseTTL(word);
        } catch (NumberFormatException e) {
            throw line.error("'" + word + "' is neither a TTL nor a type");
        }
    }

    boolean isUsedByLookups() {
        return USED_TYPES.contains(type);
    }
}
