package io.github.dnsdiscovery.internal.scheme.lightning;

import io.github.dnsdiscovery.internal.bolt.Bolt10;
import io.github.dnsdiscovery.internal.bolt.NodeIds;
import io.github.dnsdiscovery.internal.dns.Names;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;

/**
 * The conditions (BOLT #10) that a {@code lightning://} URI sends to its seeds.
 *
 * @param node a node id in hex; null for a random sample
 * @param srv true to ask for SRV records, false for address records
 */
record Conditions(
        int count, int realm, int addressTypes, @Nullable String node, boolean srv) {

    /**
     * Returns the names to ask, in order of preference. Several are needed because real seeds answer at only some of
     * them.
     */
    List<Name> names(Name seed) {
        List<String> labels = new ArrayList<>();
        if (node != null) {
            labels.add(NodeIds.toLabel(node));
        }
        if (realm != 0) {
            labels.add("r" + realm);
        }
        if (node == null && srv && addressTypes != Bolt10.ANY_ADDRESS) {
            labels.add("a" + addressTypes);
        }
        if (node == null && count != Bolt10.COUNT) {
            labels.add("n" + count);
        }
        Name conditioned = labels.isEmpty() ? seed : Names.under(String.join(".", labels), seed);
        // The count and the address type can be applied to any answer, but the node and the realm cannot, so they have
        // no fallback name.
        if (node != null || realm != 0) {
            return List.of(conditioned);
        }
        return (srv ? Stream.of(conditioned, Names.under("_nodes._tcp", seed), seed) : Stream.of(conditioned, seed))
                .distinct()
                .toList();
    }
}
