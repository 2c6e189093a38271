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
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A live view of the nodes that one Lettuce client takes for its cluster. Any thread may call these methods. The client must
 * have loaded its topology before this view is created, because asking for it would otherwise block.
 */
final class ClusterTopology {

    private final RedisClusterClient client;
    private final ForeignNodeDetector foreignNodes = new ForeignNodeDetector(this);

    ClusterTopology(RedisClusterClient client) {
        this.client = client;
    }

    /** Returns whether the cluster has declared this master failed, and has given its slots to another. */
    static boolean isReplacedMaster(RedisClusterNode node) {
        return node.is(NodeFlag.FAIL) && node.getSlaveOf() == null && node.hasNoSlots();
    }

    static boolean announcesIpAddress(RedisClusterNode node) {
        return NetUtil.createByteArrayFromIpAddressString(node.getUri().getHost()) != null;
    }

    /** Returns the node's ID, host and port, so that a node which comes back at another address has another key. */
    static String keyOf(RedisClusterNode node) {
        return node.getNodeId() + " " + node.getUri().getHost() + " "
                + node.getUri().getPort();
    }

    RedisClusterClient client() {
        return client;
    }

    ForeignNodeDetector foreignNodes() {
        return foreignNodes;
    }

    Set<String> nodeIds() {
        return client.getPartitions().stream().map(RedisClusterNode::getNodeId).collect(Collectors.toSet());
    }

    /** Returns the {@linkplain #keyOf keys} of all nodes but the replaced masters. */
    Set<String> nodeKeys() {
        return client.getPartitions().stream()
                .filter(node -> !isReplacedMaster(node))
                .map(ClusterTopology::keyOf)
                .collect(Collectors.toSet());
    }

    Optional<RedisClusterNode> nodeById(String id) {
        return Optional.ofNullable(client.getPartitions().getPartitionByNodeId(id));
    }

    /** Finds a node by the address's host name, or else by its IP address. */
    Optional<RedisClusterNode> nodeAt(SocketAddress address) {
        if (!(address instanceof InetSocketAddress inet)) {
            return Optional.empty();
        }
        Partitions nodes = client.getPartitions();
        return Optional.ofNullable(nodes.getPartition(inet.getHostString(), inet.getPort()))
                .or(() -> Optional.ofNullable(inet.getAddress())
                        .map(ip -> nodes.getPartition(ip.getHostAddress(), inet.getPort())));
    }

    boolean contains(Route route) {
        return nodeAt(route.address()).isPresent();
    }

    /** Returns whether Lettuce sends commands to {@code NAME.discovered}, because a lone node does not know its own address. */
    boolean sendsCommandsToSeed() {
        return client.getPartitions().stream().anyMatch(ClusterTopology::hasSeedUri);
    }

    private static boolean hasSeedUri(RedisClusterNode node) {
        return ServiceHosts.nameIn(node.getUri().getHost()) != null;
    }

    /**
     * Gives a freshly read node that does not know its address the URI that it has in this topology. Each refresh would give
     * it that of any seed, and Lettuce would take a different one for a new address and close the node's connections.
     */
    void carryOverSeedUri(RedisClusterNode fresh) {
        if (hasSeedUri(fresh)) {
            nodeById(fresh.getNodeId())
                    .filter(ClusterTopology::hasSeedUri)
                    .ifPresent(known -> fresh.setUri(known.getUri()));
        }
    }

    /**
     * Gives a freshly read node the replication offset that it has in this topology, since a seed reports only its own.
     * Lettuce reads from a replica whose offset is unknown, even if that replica has copied nothing. So a new replica gets
     * the offset 0, which keeps reads away until a refresh has asked the replica itself.
     */
    void carryOverOffset(RedisClusterNode fresh) {
        if (fresh.getReplOffset() < 0) {
            offsetOf(fresh.getNodeId())
                    .or(() -> offsetOf(fresh.getSlaveOf()).map(mastersOffset -> 0L))
                    .ifPresent(fresh::setReplOffset);
        }
    }

    private Optional<Long> offsetOf(@Nullable String id) {
        return Optional.ofNullable(id)
                .flatMap(this::nodeById)
                .map(RedisClusterNode::getReplOffset)
                .filter(offset -> offset >= 0);
    }
}
