package io.github.dnsdiscovery.spring.internal.redis;

import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import io.lettuce.core.cluster.RedisClusterClient;
import io.lettuce.core.cluster.models.partitions.Partitions;
import io.lettuce.core.cluster.models.partitions.RedisClusterNode;
import io.lettuce.core.cluster.models.partitions.RedisClusterNode.NodeFlag;
import io.netty.util.NetUtil;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The nodes that one Lettuce client takes for its cluster. It must have read them once, or asking would block. */
final class Topology {

    /** If no known node answers for this long, strangers at their addresses are the cluster, made anew. */
    private static final long LONGEST_DOUBT = Duration.ofSeconds(3).toNanos();

    final RedisClusterClient client;
    private final Set<SocketAddress> ownSeeds = new HashSet<>();

    /** Where strangers have answered since a known node last did. */
    private final Set<SocketAddress> taken = new HashSet<>();

    private Set<String> ids = Set.of();
    private long doubtedSince;

    Topology(RedisClusterClient client) {
        this.client = client;
    }

    /** Whether the cluster has given up on this master, and its slots have gone to another. */
    static boolean isSuperseded(RedisClusterNode node) {
        return node.is(NodeFlag.FAIL) && node.getSlaveOf() == null && node.hasNoSlots();
    }

    static boolean announcesAddress(RedisClusterNode node) {
        return NetUtil.createByteArrayFromIpAddressString(node.getUri().getHost()) != null;
    }

    /** It changes when the node comes back at another address. */
    static String placeOf(RedisClusterNode node) {
        return node.getNodeId() + " " + node.getUri().getHost() + " "
                + node.getUri().getPort();
    }

    Set<String> places() {
        return client.getPartitions().stream()
                .filter(node -> !isSuperseded(node))
                .map(Topology::placeOf)
                .collect(Collectors.toSet());
    }

    Optional<RedisClusterNode> named(String id) {
        return Optional.ofNullable(client.getPartitions().getPartitionByNodeId(id));
    }

    Optional<RedisClusterNode> at(SocketAddress address) {
        if (!(address instanceof InetSocketAddress inet)) {
            return Optional.empty();
        }
        Partitions nodes = client.getPartitions();
        return Optional.ofNullable(nodes.getPartition(inet.getHostString(), inet.getPort()))
                .or(() -> Optional.ofNullable(inet.getAddress())
                        .map(ip -> nodes.getPartition(ip.getHostAddress(), inet.getPort())));
    }

    /**
     * Lettuce reads from any replica whose offset it does not know, even one that has copied nothing, and a seed tells only
     * its own. So a node keeps its last, and a new replica has none until it has been asked itself.
     */
    void recallOffset(RedisClusterNode node) {
        if (node.getReplOffset() < 0) {
            offsetOf(node.getNodeId())
                    .or(() -> offsetOf(node.getSlaveOf()).map(masters -> 0L))
                    .ifPresent(node::setReplOffset);
        }
    }

    private Optional<Long> offsetOf(@Nullable String id) {
        return Optional.ofNullable(id)
                .flatMap(this::named)
                .map(RedisClusterNode::getReplOffset)
                .filter(offset -> offset >= 0);
    }

    boolean includes(Route route) {
        return at(route.address()).isPresent();
    }

    /** A lone node may not know its own address, and Lettuce then sends its commands to the seed. */
    boolean goesBySeed() {
        return client.getPartitions().stream().anyMatch(Topology::isSeed);
    }

    private static boolean isSeed(RedisClusterNode node) {
        return ServiceHosts.nameIn(node.getUri().getHost()) != null;
    }

    /** Each refresh gives such a node any one of the seeds. Lettuce would take that for a move, and close its connections. */
    void recallSeed(RedisClusterNode node) {
        if (isSeed(node)) {
            named(node.getNodeId()).filter(Topology::isSeed).ifPresent(last -> node.setUri(last.getUri()));
        }
    }

    /** A cluster forgets the address that a stranger has taken, and DNS may list it for longer. */
    synchronized void noteSeeds(List<Route> listed) {
        Set<String> earlier = ids;
        ids = client.getPartitions().stream().map(RedisClusterNode::getNodeId).collect(Collectors.toSet());
        if (Collections.disjoint(earlier, ids)) {
            ownSeeds.clear();
        }
        ownSeeds.retainAll(listed.stream().map(Route::address).collect(Collectors.toSet()));
        listed.stream().filter(this::includes).map(Route::address).forEach(ownSeeds::add);
    }

    /** Notes who has answered at an address, and says whether that is another cluster's node in the place of one of ours. */
    synchronized boolean isUsurper(String id, SocketAddress address, boolean asSeed) {
        if (named(id).isPresent()) {
            taken.clear();
            return false;
        }
        if (at(address).isEmpty() && !(asSeed && ownSeeds.contains(address))) {
            return false;
        }
        doubtedSince = taken.isEmpty() ? System.nanoTime() : doubtedSince;
        taken.add(address);
        return taken.size() < client.getPartitions().size() && System.nanoTime() - doubtedSince < LONGEST_DOUBT;
    }
}
