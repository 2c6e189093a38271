package io.github.dnsdiscovery.server;

import io.github.dnsdiscovery.internal.bolt.Bolt10;
import io.github.dnsdiscovery.internal.bolt.NodeIds;
import io.github.dnsdiscovery.internal.dns.Names;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;

/**
 * A seed's nodes, indexed for each kind of query, so that the cost of a query does not grow with the number of nodes.
 */
final class SeedIndex {

    private final Map<String, Entry> byId = new LinkedHashMap<>();
    private final Map<Integer, List<Entry>> byAddressTypes = new HashMap<>();
    private final Map<Integer, List<Entry>> onDefaultPort = new HashMap<>();

    SeedIndex(List<LightningNode> nodes) {
        Map<String, Set<InetSocketAddress>> merged = new LinkedHashMap<>();
        for (LightningNode node : nodes) {
            // A node that is listed twice must not be drawn twice as often.
            Set<InetSocketAddress> addresses = merged.computeIfAbsent(node.id(), id -> new LinkedHashSet<>());
            for (InetSocketAddress address : node.addresses()) {
                // A client that dials 0.0.0.0 would reach its own machine.
                if (addresses.size() < SeedQuery.MAX_RECORDS
                        && !address.getAddress().isAnyLocalAddress()) {
                    addresses.add(address);
                }
            }
        }
        merged.forEach((id, addresses) -> byId.put(id, new Entry(id, List.copyOf(addresses))));
        for (int types : List.of(Bolt10.IPV4, Bolt10.IPV6, Bolt10.ANY_ADDRESS)) {
            byAddressTypes.put(
                    types,
                    byId.values().stream()
                            .filter(entry -> !entry.addresses(types, false).isEmpty())
                            .toList());
            onDefaultPort.put(
                    types,
                    byId.values().stream()
                            .filter(entry -> !entry.addresses(types, true).isEmpty())
                            .toList());
        }
    }

    List<Entry> node(String id) {
        Entry entry = byId.get(id);
        return entry == null ? List.of() : List.of(entry);
    }

    /**
     * Draws a random sample by a partial Fisher-Yates shuffle. Only the swapped positions are stored, so the pool is
     * not copied.
     */
    List<Entry> sample(int addressTypes, boolean defaultPortOnly, int count, RandomGenerator random) {
        List<Entry> pool = (defaultPortOnly ? onDefaultPort : byAddressTypes).getOrDefault(addressTypes, List.of());
        Map<Integer, Integer> swapped = new HashMap<>();
        List<Entry> sample = new ArrayList<>(count);
        for (int i = 0; i < Math.min(count, pool.size()); i++) {
            int drawn = random.nextInt(i, pool.size());
            sample.add(pool.get(swapped.getOrDefault(drawn, drawn)));
            swapped.put(drawn, swapped.getOrDefault(i, i));
        }
        return sample;
    }

    /** A node with all its addresses. */
    static final class Entry {
        private final String id;
        private final List<InetSocketAddress> addresses;
        private @Nullable Name hostName;

        private Entry(String id, List<InetSocketAddress> addresses) {
            this.addresses = addresses;
            this.id = id;
        }

        List<InetSocketAddress> addresses(int types, boolean defaultPortOnly) {
            List<InetSocketAddress> matching = new ArrayList<>(addresses.size());
            for (InetSocketAddress address : addresses) {
                if (Bolt10.admits(types, address.getAddress())
                        && (!defaultPortOnly || address.getPort() == Bolt10.PORT)) {
                    matching.add(address);
                }
            }
            return matching;
        }

        /** The name is computed on first use, so that indexing a new list of nodes is quick. */
        Name hostName(Name root) {
            if (hostName == null) {
                hostName = Names.under(NodeIds.toLabel(id), root);
            }
            return hostName;
        }
    }
}
