package io.github.dnsdiscovery.spring.internal.redis;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import io.lettuce.core.cluster.models.partitions.RedisClusterNode;
import io.lettuce.core.cluster.models.partitions.RedisClusterNode.NodeFlag;
import io.lettuce.core.protocol.Command;
import io.lettuce.core.protocol.CommandType;
import io.lettuce.core.protocol.DefaultEndpoint;
import io.lettuce.core.protocol.Endpoint;
import io.lettuce.core.protocol.RedisCommand;
import io.lettuce.core.pubsub.PubSubEndpoint;
import io.netty.buffer.ByteBuf;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Ties one channel of a cluster factory to the topology. It checks which node the channel has reached, requests a refresh
 * when that node fails or redirects, and closes the channel when the node has left the topology.
 *
 * <p>The methods of {@link ChannelListener} run on the channel's event loop. {@link #onTopologyRefreshed} runs on the
 * refresher's executor, and {@link #mustDrain} on any thread. Those two only read the channel, and hand any action on it to
 * the event loop.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Only the callbacks of the futures matter.
final class ClusterChannel implements ChannelListener {

    /** A refresh waits for every seed, so one that hangs in its handshake would delay it for a whole command timeout. */
    private static final long SEED_HANDSHAKE_TIMEOUT_MILLIS = 3000;

    /** A node that has been silent for this long is stalled, and each further second requests a refresh. */
    private static final int STALL_SECONDS = 3;

    /** A subscriber leaves a node that has been silent for this long. By default a cluster declares a node failed sooner. */
    private static final int SUBSCRIBER_TIMEOUT_SECONDS = 20;

    /** Matches the first bytes of the errors MOVED, ASK and CLUSTERDOWN. */
    private static final Pattern TOPOLOGY_ERROR = Pattern.compile("-(MOVED .|ASK ...|CLUSTER)");

    private static final int TOPOLOGY_ERROR_BYTES = 8;

    /** A channel only goes forward through these states, and may skip any. */
    private enum State {
        CONNECTING,
        /** The node has answered during the handshake, but it was rejected or the handshake needs another command. */
        IDENTIFIED,
        /** The node is accepted, so the channel may carry commands. */
        ACTIVE,
        /** The node has left the topology, and the channel has been told to close. */
        DRAINING,
        CLOSED
    }

    private final TopologyRefresher refresher;
    private final RoutedChannel channel;
    private final RedisTarget target;
    private final SilenceTimer silence;
    private final boolean isReconnect;
    private final boolean isForSubscriptions;

    /** Whether Lettuce reconnects to the same node. It takes any node for subscriptions and for commands without a key. */
    private final boolean isBoundToNode;

    /** Both the event loop and the executor change the state, and only through {@link #advanceTo}. */
    private volatile State state = State.CONNECTING;

    /** The ID of the node that has answered, and until then that of the node which the topology has at this address. */
    private volatile @Nullable String nodeId;

    /** The {@linkplain ClusterTopology#keyOf key} that the node had when it was first seen in the topology. */
    private volatile @Nullable String nodeKey;

    /** Whether the lease has asked to abort, and the node has sent nothing since. */
    private volatile boolean abortRequested;

    /** The writes that had no reply when the connection was lost. They are failed if the node leaves the topology. */
    private volatile List<RedisCommand<?, ?, ?>> unansweredWrites = List.of();

    /** @param previous the same connection's previous channel, or null for its first connect */
    ClusterChannel(
            TopologyRefresher refresher,
            RoutedChannel channel,
            RedisTarget target,
            Endpoint endpoint,
            @Nullable ClusterChannel previous) {
        this.refresher = refresher;
        this.channel = channel;
        this.target = target;
        this.silence = new SilenceTimer(channel, this::onSilentSecond);
        this.isReconnect = previous != null;
        this.isForSubscriptions = endpoint instanceof PubSubEndpoint<?, ?>;
        this.isBoundToNode = endpoint.getClass() != DefaultEndpoint.class && !isForSubscriptions;
        if (previous != null && previous.target.address().equals(target.address())) {
            nodeId = previous.nodeId;
            nodeKey = previous.nodeKey;
        }
    }

    /** Returns the previous state. */
    private synchronized State advanceTo(State next) {
        State previous = state;
        if (!hasReached(next)) {
            state = next;
        }
        return previous;
    }

    private boolean hasReached(State other) {
        return state.compareTo(other) >= 0;
    }

    /** Returns whether Lettuce connected to {@code NAME.discovered}, and not to an address from the topology. */
    private boolean isSeed() {
        return target.kind() != RedisTarget.Kind.CLUSTER_NODE;
    }

    private Optional<RedisClusterNode> nodeAtAddress() {
        return Optional.ofNullable(refresher.topology()).flatMap(topology -> topology.nodeAt(target.address()));
    }

    private Optional<RedisClusterNode> nodeIn(ClusterTopology topology) {
        return Optional.ofNullable(nodeId).flatMap(topology::nodeById);
    }

    private void setNode(RedisClusterNode node) {
        nodeId = node.getNodeId();
        nodeKey = ClusterTopology.keyOf(node);
    }

    @Override
    public void onConnecting() {
        if (!isBoundToNode) {
            // This is a connection that the application asked for, which Lettuce opens only once it has a topology.
            refresher.onTopologyLoaded();
        }
        nodeAtAddress().ifPresent(this::setNode);
        refresher.register(this);
        ClusterTopology topology = refresher.topology();
        if (isSeed() && topology != null && !topology.sendsCommandsToSeed()) {
            channel.schedule(SEED_HANDSHAKE_TIMEOUT_MILLIS, () -> channel.reject(handshakeTimeoutMessage()));
        }
    }

    private String handshakeTimeoutMessage() {
        return "the Redis Cluster seed " + target + " did not finish its handshake within "
                + SEED_HANDSHAKE_TIMEOUT_MILLIS
                + " ms. The topology is read from other nodes instead. Check that seed if this continues.";
    }

    /** A refresh also connects to the nodes that have failed. Such a failure is ignored, or each refresh would cause another. */
    @Override
    public void onConnectFailed() {
        Optional<RedisClusterNode> node = nodeAtAddress();
        boolean hasSlots = node.filter(known -> !known.hasNoSlots()).isPresent();
        boolean hasFailed = node.filter(known -> known.is(NodeFlag.FAIL)).isPresent();
        if (hasSlots || (isReconnect && !hasFailed)) {
            refresher.onNodeFailure();
        }
    }

    /**
     * Sends a copy of the handshake's command, followed by the queries for the node's identity. The copy shares its output
     * with the original, which completes only if the node is accepted, so Lettuce sends nothing else until then.
     */
    @Override
    public Object interceptHandshake(RedisCommand<?, ?, ?> command) {
        ClusterTopology topology = refresher.topology();
        if (hasReached(State.ACTIVE) || topology == null) {
            return List.of(command);
        }
        Consumer<NodeIdentity> callback = identity -> onIdentified(identity, command, topology);
        List<RedisCommand<?, ?, ?>> commands = new ArrayList<>();
        commands.add(copyOf(command));
        commands.addAll(isSeed() ? NodeIdentity.querySeed(callback) : NodeIdentity.queryNode(callback));
        return commands;
    }

    private static <K, V, T> RedisCommand<K, V, T> copyOf(RedisCommand<K, V, T> command) {
        return new Command<>(command.getType(), command.getOutput(), command.getArgs());
    }

    private void onIdentified(NodeIdentity identity, RedisCommand<?, ?, ?> handshakeCommand, ClusterTopology topology) {
        if (hasReached(State.CLOSED)) {
            return;
        }
        advanceTo(State.IDENTIFIED);
        // A node that does not tell its ID is taken for the one that was expected.
        String id = identity.nodeId() != null ? identity.nodeId() : nodeId;
        boolean isAccepted = id == null || acceptNode(id, topology);
        if (identity.isClusterDown()) {
            reject("the Redis Cluster seed " + target
                    + " reports that its cluster is down, so its topology is not used."
                    + " Commands go to the nodes that are already known. Check CLUSTER INFO on that seed.");
        } else if (!isAccepted) {
            reject(
                    "the Redis node at " + target + " does not belong to the cluster in use, so it gets no commands."
                            + " The topology is being refreshed. If this continues, check whether another cluster has reused that address.");
        } else if (handshakeCommand.getOutput().hasError()) {
            // Lettuce either gives up or goes on with RESP2's handshake, which is intercepted again.
            handshakeCommand.complete();
        } else if (isStandbyOfAnotherCluster(identity, topology)) {
            reject("the standby seed " + target + " belongs to another Redis Cluster, which may not hold the same data."
                    + " Commands stay with the current cluster, and wait or fail while that is down. To switch, remove or demote"
                    + " the primary in DNS, or set discovery.services." + channel.serviceName() + ".failover-after.");
        } else {
            advanceTo(State.ACTIVE);
            handshakeCommand.complete();
        }
    }

    private boolean isStandbyOfAnotherCluster(NodeIdentity identity, ClusterTopology topology) {
        return isSeed()
                && !identity.belongsTo(topology)
                && !refresher.seeds().maySwitchCluster(requireNonNull(target.route()));
    }

    private void reject(String reason) {
        refresher.onNodeFailure();
        channel.reject(reason);
    }

    /** Records which node has answered, and returns whether the channel may use it. */
    private boolean acceptNode(String id, ClusterTopology topology) {
        Optional<RedisClusterNode> node = topology.nodeById(id);
        if (!id.equals(nodeId)) {
            nodeId = id;
            nodeKey = node.map(ClusterTopology::keyOf).orElse(null);
        } else if (node.isEmpty() && !isReconnect) {
            // The expected node left the topology during this connect, and only a refresh will drain the channel.
            refresher.requestRefresh();
        }
        if (topology.foreignNodes().isForeignNode(id, target.address(), isSeed())) {
            return false;
        }
        // A first connect may follow a redirect to a new node. A reconnect would replay commands on an unknown node.
        return isSeed() || !isReconnect || node.isPresent();
    }

    @Override
    public void onActive() {
        advanceTo(State.ACTIVE);
        if (isForSubscriptions) {
            channel.schedule(RoutedChannel.PING_INTERVAL_MILLIS, this::ping);
        }
    }

    /** A subscriber sends nothing by itself, so without a PING it could not tell a dead node from a quiet topic. */
    private void ping() {
        if (!silence.isAwaitingReply() && channel.isSubscribed()) {
            channel.sendInternal(CommandType.PING);
            silence.onCommandSent();
        }
        channel.schedule(RoutedChannel.PING_INTERVAL_MILLIS, this::ping);
    }

    @Override
    public void onCommandSent() {
        silence.onCommandSent();
    }

    /** Only the first reply of each read is examined. An error that is missed in this way recurs with a later command. */
    @Override
    public void onDataReceived(ByteBuf bytes) {
        silence.onDataReceived();
        abortRequested = false;
        if (bytes.isReadable(TOPOLOGY_ERROR_BYTES)
                && bytes.getByte(bytes.readerIndex()) == '-'
                && TOPOLOGY_ERROR
                        .matcher(bytes.toString(bytes.readerIndex(), TOPOLOGY_ERROR_BYTES, US_ASCII))
                        .matches()) {
            refresher.onNodeFailure();
        }
    }

    @Override
    public void onDataDecoded() {
        channel.removeRedirectedCommands();
    }

    private boolean isStalled() {
        return silence.silentSeconds() >= STALL_SECONDS;
    }

    private void onSilentSecond() {
        if (isStalled()) {
            refresher.onNodeFailure();
            abortIfHostHasMoved();
        }
    }

    /** A node that comes back under its host name at another address changes nothing in the topology, so only DNS can tell. */
    private void abortIfHostHasMoved() {
        AnnouncedHost host = target.announcedHost();
        if (host != null && target.address() instanceof InetSocketAddress address) {
            host.requestReResolution();
            host.hasMovedFrom(address).thenAccept(hasMoved -> {
                if (hasMoved) {
                    channel.execute(this::abortIfUnresponsive);
                }
            });
        }
    }

    private void abortIfUnresponsive() {
        if (isStalled() || (isReconnect && !hasReached(State.ACTIVE))) {
            channel.abort();
        }
    }

    /**
     * The core asks to abort because the address is dead or {@code drain-timeout} has passed. The channel closes at once if
     * its node has left the topology. If DNS has dropped the address and the node is not announced by its IP address, it
     * closes once a probe fails. Otherwise it stays open, since a reconnect would go to the same address.
     */
    @Override
    public void onAbortRequested() {
        abortRequested = true;
        refresher.requestRefresh();
        if (state == State.DRAINING) {
            channel.abort();
        } else if (channel.isDirect()
                && refresher.seeds().routeOf(target.address()) == null
                && nodeAtAddress().filter(ClusterTopology::announcesIpAddress).isEmpty()) {
            requireNonNull(target.route()).newCall().probe().whenComplete((reachable, failure) -> {
                if (failure != null && abortRequested) {
                    channel.execute(channel::abort);
                }
            });
        }
    }

    @Override
    public void onConnectionLost(List<RedisCommand<?, ?, ?>> writes) {
        unansweredWrites = writes;
        if (!writes.isEmpty()) {
            refresher.requestRefresh();
        }
    }

    @Override
    public void onClosed() {
        boolean wasDraining = advanceTo(State.CLOSED) == State.DRAINING;
        silence.stop();
        if (unansweredWrites.isEmpty()) {
            refresher.unregister(this);
        }
        if (wasDraining && refresher.channels().noneMatch(other -> other.state == State.DRAINING)) {
            // The buffered commands of all drained channels wait for this refresh.
            refresher.refreshNow();
        }
    }

    /** Returns whether the channel's node has left the topology while the channel may still have commands in flight. */
    boolean mustDrain(ClusterTopology topology) {
        return switch (state) {
            case CONNECTING, CLOSED -> false;
            // A caller's command may be about to follow the handshake of a first connect.
            case IDENTIFIED -> !isReconnect && !isSeed() && hasNodeLeft(topology);
            case ACTIVE -> !isSeed() && hasNodeLeft(topology);
            case DRAINING -> true;
        };
    }

    /** Returns whether the node is missing from the topology, has been replaced as a master, or has another address. */
    private boolean hasNodeLeft(ClusterTopology topology) {
        return nodeId != null
                && nodeIn(topology)
                        .filter(node -> !ClusterTopology.isReplacedMaster(node))
                        .filter(node ->
                                nodeKey == null || ClusterTopology.keyOf(node).equals(nodeKey))
                        .isEmpty();
    }

    /**
     * Closes the channel if the topology says so.
     *
     * @param succeeded false if no node answered the refresh, so that the topology is the earlier one
     */
    void onTopologyRefreshed(ClusterTopology topology, boolean succeeded) {
        Optional<RedisClusterNode> node = nodeIn(topology);
        if (nodeKey == null) {
            node.ifPresent(this::setNode);
        }
        if (hasReached(State.CLOSED)) {
            failUnansweredWritesIfNodeHasLeft(topology);
            return;
        }
        boolean isActive = hasReached(State.ACTIVE);
        // A first connect is left to finish, because closing its channel would fail the caller that waits for it.
        boolean mayClose = !isSeed() && (isActive || isReconnect || abortRequested);
        if (mayClose && hasNodeLeft(topology) && !shouldPostponeDrain(topology)) {
            if (isActive) {
                advanceTo(State.DRAINING);
            }
            channel.execute(() -> drainOrAbort(node.isPresent()));
        } else if (isForSubscriptions
                && succeeded
                && node.filter(this::shouldSubscriberLeave).isPresent()) {
            channel.execute(this::abortIfUnresponsive);
        }
    }

    /** Lettuce would otherwise send these writes to the node's successor, although they may have run. */
    private void failUnansweredWritesIfNodeHasLeft(ClusterTopology topology) {
        if (hasNodeLeft(topology)) {
            InFlightCommands.failAfterMove(channel.serviceName(), unansweredWrites);
        }
        if (unansweredWrites.stream().allMatch(RedisCommand::isDone)) {
            refresher.unregister(this);
        }
    }

    /**
     * Any node can serve a subscriber, so a subscriber also leaves a node that stays in the topology: a failed replica, a
     * failed master that has no successor, or a node that only this client cannot reach.
     */
    private boolean shouldSubscriberLeave(RedisClusterNode node) {
        if (node.is(NodeFlag.FAIL) && (node.getSlaveOf() != null || !hasReached(State.ACTIVE))) {
            return true;
        }
        return silence.silentSeconds() >= SUBSCRIBER_TIMEOUT_SECONDS;
    }

    /**
     * Returns whether the channel should stay open because another old channel has a blocked command. Lettuce sends the
     * commands of a closed channel elsewhere only once all old channels have drained. A command that was routed here just
     * before the refresh would therefore wait for the blocked one, whereas an open channel still answers it.
     */
    private boolean shouldPostponeDrain(ClusterTopology topology) {
        return isBoundToNode
                && hasReached(State.ACTIVE)
                && !abortRequested
                && nodeIn(topology).isEmpty()
                && topology.nodeAt(target.address()).isEmpty()
                && !channel.isBlocked()
                && refresher.channels().anyMatch(other -> other.channel.isBlocked() && other.mustDrain(topology));
    }

    /**
     * Waits for the commands in flight only if their replies can still come. Nothing is in flight during a handshake, which
     * a frozen node would never finish.
     *
     * @param isStillListed whether the node's own cluster lists it, which means as failed or at another address
     */
    private void drainOrAbort(boolean isStillListed) {
        boolean expectsNoReply = abortRequested || (isStillListed && (isStalled() || channel.isBlocked()));
        if (expectsNoReply || !hasReached(State.ACTIVE)) {
            channel.abort();
        } else {
            channel.drain();
        }
    }
}
