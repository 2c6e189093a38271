package io.github.dnsdiscovery.spring.internal.redis;

import io.lettuce.core.cluster.SlotHash;
import io.lettuce.core.cluster.models.partitions.ClusterPartitionParser;
import io.lettuce.core.protocol.AsyncCommand;
import io.lettuce.core.protocol.CommandType;
import io.lettuce.core.protocol.RedisCommand;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What a cluster node says about itself during the handshake of a channel.
 *
 * @param nodeId is null if the node did not tell it, because an ACL denies the command or the client has not logged in yet
 * @param isClusterDown whether a seed's cluster cannot serve all slots. Other nodes are not asked
 * @param nodesReply a seed's reply to {@code CLUSTER NODES}. It is empty for other nodes, and if the command has failed
 */
record NodeIdentity(@Nullable String nodeId, boolean isClusterDown, String nodesReply) {

    /** Finds the node's own ID in the reply to {@code CLUSTER MYID} or {@code CLUSTER NODES}. */
    private static final Pattern OWN_ID = Pattern.compile("(?m)^(\\w+)(?:$| \\S+ myself)");

    /** Returns the commands to send to a node of the topology. The callback runs when the reply has arrived. */
    static List<RedisCommand<?, ?, ?>> queryNode(Consumer<NodeIdentity> callback) {
        AsyncCommand<String, String, String> myId = InternalCommands.create(CommandType.CLUSTER, "MYID");
        var unused = myId.whenComplete(
                (reply, failure) -> callback.accept(new NodeIdentity(ownIdIn(replyOf(myId)), false, "")));
        return List.of(myId);
    }

    /** Returns the commands to send to a seed. The callback runs when their replies have arrived. */
    static List<RedisCommand<?, ?, ?>> querySeed(Consumer<NodeIdentity> callback) {
        AsyncCommand<String, String, String> nodes = InternalCommands.create(CommandType.CLUSTER, "NODES");
        AsyncCommand<String, String, String> info = InternalCommands.create(CommandType.CLUSTER, "INFO");
        var unused = info.whenComplete((infoReply, failure) -> {
            String nodesReply = replyOf(nodes);
            // An ACL may deny CLUSTER INFO, but it must allow CLUSTER NODES, which Lettuce needs.
            boolean isDown =
                    infoReply != null ? infoReply.contains("cluster_state:fail") : hasUnassignedSlots(nodesReply);
            callback.accept(new NodeIdentity(ownIdIn(nodesReply), isDown, nodesReply));
        });
        return List.of(nodes, info);
    }

    /** Returns whether the seed knows any node of this topology, and so belongs to the same cluster. */
    boolean belongsTo(ClusterTopology topology) {
        return topology.nodeIds().stream().anyMatch(nodesReply::contains);
    }

    /** Returns an empty string if the command has failed. */
    private static String replyOf(AsyncCommand<String, String, String> command) {
        return command.isCompletedExceptionally() ? "" : command.getNow("");
    }

    private static @Nullable String ownIdIn(String reply) {
        Matcher id = OWN_ID.matcher(reply);
        return id.find() ? id.group(1) : null;
    }

    private static boolean hasUnassignedSlots(String nodesReply) {
        if (nodesReply.isEmpty()) {
            return false;
        }
        int assigned = ClusterPartitionParser.parse(nodesReply).stream()
                .mapToInt(node -> node.getSlots().size())
                .sum();
        return assigned < SlotHash.SLOT_COUNT;
    }
}
