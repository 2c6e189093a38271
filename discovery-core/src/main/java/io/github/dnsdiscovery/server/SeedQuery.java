package io.github.dnsdiscovery.server;

import io.github.dnsdiscovery.internal.bolt.Bolt10;
import io.github.dnsdiscovery.internal.bolt.NodeIds;
import io.github.dnsdiscovery.internal.text.Digits;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.Type;

/**
 * The conditions in a query's name (BOLT #10).
 *
 * @param node in hex; null for a wildcard query
 */
record SeedQuery(int realm, int addressTypes, @Nullable String node, int count) {

    static final int MAX_RECORDS = 100;

    /** Returns null if no node can meet the conditions. */
    static @Nullable SeedQuery parse(Name name, Name root, int type) {
        Map<Character, String> values = new HashMap<>();
        // Right to left, so that the later value wins.
        for (int i = name.labels() - root.labels() - 1; i >= 0; i--) {
            String label = name.getLabelString(i).toLowerCase(Locale.ROOT);
            if (type == Type.SRV
                    && label.equals("_tcp")
                    && i > 0
                    && name.getLabelString(i - 1).equalsIgnoreCase("_nodes")) {
                i--;
            } else {
                values.put(label.charAt(0), label.substring(1));
            }
        }
        int realm = number(values.get('r'), 0);
        int addressTypes = type == Type.SRV ? number(values.get('a'), Bolt10.ANY_ADDRESS) : Bolt10.ANY_ADDRESS;
        int count = number(values.get('n'), Bolt10.COUNT);
        String written = values.get('l');
        // In BOLT #10's examples the key "l" is also the first letter of the id, while its text puts the key before the
        // id. Both forms are accepted.
        String node = written == null ? null : NodeIds.toHex(written.startsWith("l") ? written : "l" + written);
        if (realm < 0
                || addressTypes < 0
                || count < 0
                || (written != null && node == null)
                || values.containsKey('_')) {
            return null;
        }
        return new SeedQuery(realm, addressTypes & Bolt10.ANY_ADDRESS, node, Math.min(count, MAX_RECORDS));
    }

    private static int number(@Nullable String value, int absent) {
        return value == null ? absent : Digits.parse(value);
    }
}
