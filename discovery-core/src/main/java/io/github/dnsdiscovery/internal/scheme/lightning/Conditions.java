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
 * What a {@code lightning://} URI asks of its seeds.
 *
 * @param node in hex; null for a random sample
 * @param srv whether to ask for SRV records, or else for addresses
 */
record Conditions(
        int count, int realm, int addressTypes, @Nullable String node, boolean srv) {

    /** The names to ask, in order of preference: deployed seeds answer at only some of them. */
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
        // We can enforce the count and the address type ourselves, but cannot tell a node's realm.
        if (node != null || realm != 0) {
            return List.of(conditioned);
        }
        return (srv ? Stream.of(conditioned, Names.under("_nodes._tcp", seed), seed) : Stream.of(conditioned, seed))
                .distinct()
                .toList();
    }
}
