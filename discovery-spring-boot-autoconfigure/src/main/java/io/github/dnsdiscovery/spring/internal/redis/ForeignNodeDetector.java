package io.github.dnsdiscovery.spring.internal.redis;

import io.github.dnsdiscovery.Route;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Recognizes a node of another cluster that has taken over the address of one of this cluster's nodes, as happens when a
 * platform reuses IP addresses. Such a node must get no commands and must not supply the topology. Any thread may call these
 * methods.
 */
final class ForeignNodeDetector {

    /** If only unknown nodes answer for this long, the cluster has been recreated at its old addresses, and they are accepted. */
    private static final long MAX_REJECTION_NANOS = Duration.ofSeconds(3).toNanos();

    private final ClusterTopology topology;

    /** The seeds that are or were nodes of this cluster. The cluster forgets a reused address sooner than DNS may. */
    private final Set<SocketAddress> ownSeeds = new HashSet<>();

    /** The addresses at which unknown nodes have answered since any known node last did. */
    private final Set<SocketAddress> reusedAddresses = new HashSet<>();

    private Set<String> lastNodeIds = Set.of();
    private long firstRejectionNanos;

    ForeignNodeDetector(ClusterTopology topology) {
        this.topology = topology;
    }

    /** Records which of the listed seeds belong to the cluster. Call this before and after each refresh. */
    synchronized void updateSeeds(List<Route> listed) {
        Set<String> nodeIds = topology.nodeIds();
        if (Collections.disjoint(lastNodeIds, nodeIds)) {
            // The client has moved to another cluster.
            ownSeeds.clear();
        }
        lastNodeIds = nodeIds;
        ownSeeds.retainAll(listed.stream().map(Route::address).collect(Collectors.toSet()));
        listed.stream().filter(topology::contains).map(Route::address).forEach(ownSeeds::add);
    }

    /** Records which node has answered at an address, and returns whether it must be rejected. */
    synchronized boolean isForeignNode(String nodeId, SocketAddress address, boolean isSeed) {
        if (topology.nodeById(nodeId).isPresent()) {
            reusedAddresses.clear();
            return false;
        }
        boolean isOwnAddress = topology.nodeAt(address).isPresent() || (isSeed && ownSeeds.contains(address));
        if (!isOwnAddress) {
            return false;
        }
        if (reusedAddresses.isEmpty()) {
            firstRejectionNanos = System.nanoTime();
        }
        reusedAddresses.add(address);
        boolean isRecreated = reusedAddresses.size() >= topology.nodeIds().size()
                || System.nanoTime() - firstRejectionNanos >= MAX_REJECTION_NANOS;
        return !isRecreated;
    }
}
