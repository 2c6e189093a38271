package io.github.dnsdiscovery.spring.internal.redis;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.lettuce.core.cluster.SlotHash;
import io.lettuce.core.cluster.models.partitions.ClusterPartitionParser;
import io.lettuce.core.cluster.models.partitions.RedisClusterNode;
import io.lettuce.core.cluster.models.partitions.RedisClusterNode.NodeFlag;
import io.lettuce.core.codec.StringCodec;
import io.lettuce.core.output.StatusOutput;
import io.lettuce.core.protocol.AsyncCommand;
import io.lettuce.core.protocol.Command;
import io.lettuce.core.protocol.CommandArgs;
import io.lettuce.core.protocol.CommandType;
import io.lettuce.core.protocol.DefaultEndpoint;
import io.lettuce.core.protocol.Endpoint;
import io.lettuce.core.protocol.RedisCommand;
import io.lettuce.core.pubsub.PubSubEndpoint;
import io.netty.buffer.ByteBuf;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What a channel in a cluster adds: it learns which node it has reached, and leaves when the topology says so, not DNS. */
@SuppressWarnings("FutureReturnValueIgnored") // Their callbacks are all that is wanted.
final class ClusterChannel {

    /** A seed that hangs must not hold up the others' word for a whole command timeout. */
    private static final long SEED_PATIENCE_MILLIS = 3000;

    private static final long TICK_MILLIS = 1000;
    private static final int TICKS_OF_A_STALL = 3;

    /** Longer than a cluster takes by default to declare a node failed. */
    private static final int TICKS_OF_A_LOST_NODE = 20;

    /** In the reply to {@code CLUSTER MYID} or {@code CLUSTER NODES}. */
    private static final Pattern OWN_ID = Pattern.compile("(?m)^(\\w+)(?:$| \\S+ myself)");

    private final ClusterFollower cluster;
    private final RoutedChannel channel;
    private final RedisDialer.Target target;
    private final boolean reconnect;

    /** Whether Lettuce reconnects to the same node. It takes any node for subscriptions and for commands without a key. */
    private final boolean boundToNode;

    private final boolean forSubscriptions;

    /** The node that has answered, and until then the one that is expected. */
    private volatile @Nullable String id;

    private volatile @Nullable String place;
    private volatile boolean greeted;
    private volatile boolean admitted;
    private volatile boolean dead;
    private volatile boolean draining;
    private volatile boolean closed;

    private volatile List<RedisCommand<?, ?, ?>> mayHaveRun = List.of();
    private volatile int quietTicks;
    private boolean unanswered;
    private boolean ticking;

    ClusterChannel(
            ClusterFollower cluster,
            RoutedChannel channel,
            RedisDialer.Target target,
            Endpoint endpoint,
            @Nullable ClusterChannel previous) {
        this.cluster = cluster;
        this.channel = channel;
        this.target = target;
        this.reconnect = previous != null;
        this.forSubscriptions = endpoint instanceof PubSubEndpoint<?, ?>;
        this.boundToNode = endpoint.getClass() != DefaultEndpoint.class && !forSubscriptions;
        if (!boundToNode) {
            // These are the application's own connections, which Lettuce makes only from a topology.
            cluster.topologyWasRead();
        }
        if (previous != null && previous.target.address().equals(target.address())) {
            id = previous.id;
            place = previous.place;
        }
        expected().ifPresent(this::identify);
        cluster.channels.add(this);
        Topology topology = cluster.topology();
        if (isSeed() && topology != null && !topology.goesBySeed()) {
            channel.after(SEED_PATIENCE_MILLIS, () -> channel.turnDown("The seed " + target.route() + " is slow"));
        }
    }

    private boolean isSeed() {
        return target.kind() != RedisDialer.Kind.NODE;
    }

    private Optional<RedisClusterNode> expected() {
        return Optional.ofNullable(cluster.topology()).flatMap(topology -> topology.at(target.address()));
    }

    private void identify(RedisClusterNode node) {
        id = node.getNodeId();
        place = Topology.placeOf(node);
    }

    /** Lettuce's refreshes dial failed nodes too, which must not bring about the next. */
    void connectFailed() {
        Optional<RedisClusterNode> node = expected();
        boolean hasSlots = node.filter(known -> !known.hasNoSlots()).isPresent();
        boolean hasFailed = node.filter(known -> known.is(NodeFlag.FAIL)).isPresent();
        if (hasSlots || (reconnect && !hasFailed)) {
            cluster.suspect();
        }
    }

    /** Returns what to send for a command of the handshake. Its reply is kept back until the node has said who it is. */
    List<RedisCommand<?, ?, ?>> greet(RedisCommand<?, ?, ?> greeting) {
        Topology topology = cluster.topology();
        if (admitted || topology == null) {
            return List.of(greeting);
        }
        AsyncCommand<String, String, String> who = ask(isSeed() ? "NODES" : "MYID");
        AsyncCommand<String, String, String> last = isSeed() ? ask("INFO") : who;
        last.whenComplete((reply, failure) -> {
            greeted = true;
            // An ACL may deny all but NODES, which Lettuce needs. A node is then taken for the one that was expected.
            String answer = who.isCompletedExceptionally() ? "" : who.getNow("");
            boolean down = isSeed() && (reply != null ? reply.contains("cluster_state:fail") : lacksSlots(answer));
            Matcher own = OWN_ID.matcher(answer);
            String said = own.find() ? own.group(1) : id;
            if (closed) {
                return;
            } else if ((said != null && !admits(said, topology)) || down) {
                cluster.suspect();
                channel.turnDown(
                        target.address() + (down ? " says that its cluster is down" : " is not of this cluster"));
            } else {
                admitted = !greeting.getOutput().hasError();
                greeting.complete();
            }
        });
        return isSeed() ? List.of(copy(greeting), who, last) : List.of(copy(greeting), who);
    }

    private static boolean lacksSlots(String nodes) {
        return !nodes.isEmpty()
                && ClusterPartitionParser.parse(nodes).stream()
                                .mapToInt(node -> node.getSlots().size())
                                .sum()
                        < SlotHash.SLOT_COUNT;
    }

    /** A node that is new to the topology may be a redirect's target. A reconnect would replay commands on it. */
    private boolean admits(String said, Topology topology) {
        Optional<RedisClusterNode> node = topology.named(said);
        if (!said.equals(id)) {
            id = said;
            place = node.map(Topology::placeOf).orElse(null);
        } else if (node.isEmpty() && !reconnect) {
            // The cluster has moved during this connect.
            cluster.refreshSoon();
        }
        return !topology.isUsurper(said, target.address(), isSeed()) && (isSeed() || !reconnect || node.isPresent());
    }

    private static <K, V, T> RedisCommand<K, V, T> copy(RedisCommand<K, V, T> command) {
        return new Command<>(command.getType(), command.getOutput(), command.getArgs());
    }

    private static AsyncCommand<String, String, String> ask(String what) {
        return new AsyncCommand<>(new Command<>(
                CommandType.CLUSTER,
                new StatusOutput<>(StringCodec.UTF8),
                new CommandArgs<>(StringCodec.UTF8).add(what)));
    }

    void activated() {
        admitted = true;
        if (forSubscriptions) {
            channel.after(RoutedChannel.PING_INTERVAL_MILLIS, this::ping);
        }
    }

    /** A subscriber sends nothing by itself, so without this it could not tell a dead node from a quiet topic. */
    private void ping() {
        if (!unanswered && channel.isSubscribed()) {
            channel.ask(CommandType.PING);
            wrote();
        }
        channel.after(RoutedChannel.PING_INTERVAL_MILLIS, this::ping);
    }

    void wrote() {
        unanswered = true;
        if (!ticking) {
            ticking = true;
            channel.after(TICK_MILLIS, this::tick);
        }
    }

    private void tick() {
        ticking = false;
        if (unanswered && !closed && !channel.isBlocked()) {
            int ticks = quietTicks + 1;
            quietTicks = ticks;
            if (ticks >= TICKS_OF_A_STALL) {
                cluster.suspect();
                cutIfNameHasMoved();
            }
            wrote();
        }
    }

    /** A node that comes back under its name at another address changes nothing in the topology, so only DNS can tell. */
    private void cutIfNameHasMoved() {
        AnnouncedHost host = target.host();
        if (host != null && target.address() instanceof InetSocketAddress address) {
            host.requestReResolution();
            host.hasLeft(address).thenAccept(hasLeft -> {
                if (hasLeft) {
                    channel.after(0, this::cutIfSilent);
                }
            });
        }
    }

    /** Errors among other replies are missed, and the next one is not. */
    void heard(ByteBuf bytes) {
        unanswered = false;
        quietTicks = 0;
        dead = false;
        if (bytes.isReadable(8)
                && bytes.getByte(bytes.readerIndex()) == '-'
                && bytes.toString(bytes.readerIndex(), 8, US_ASCII).matches("-(MOVED .|ASK ...|CLUSTER)")) {
            cluster.suspect();
        }
    }

    /**
     * The lease has found the address dead, or {@code drain-timeout} has passed. The channel is cut only if the cluster has
     * dropped its node, or if the address is silent and a reconnect may lead elsewhere.
     */
    void aborted() {
        Route route = requireNonNull(target.route());
        dead = true;
        cluster.refreshSoon();
        if (draining) {
            channel.after(0, channel::cut);
        } else if (cluster.routeOf(route.address()) == null
                && expected().filter(Topology::announcesAddress).isEmpty()) {
            ClientRoute.of(route).probe().whenComplete((reached, failure) -> {
                if (failure != null && dead) {
                    channel.after(0, channel::cut);
                }
            });
        }
    }

    /** Lettuce keeps these commands for its reconnect. */
    void hungUp(List<RedisCommand<?, ?, ?>> writes) {
        mayHaveRun = writes;
        if (!writes.isEmpty()) {
            cluster.refreshSoon();
        }
    }

    void closed() {
        closed = true;
        if (mayHaveRun.isEmpty()) {
            cluster.channels.remove(this);
        }
        if (draining && cluster.channels.stream().noneMatch(ClusterChannel::isDraining)) {
            cluster.refreshNow();
        }
    }

    private boolean isDraining() {
        return draining && !closed;
    }

    /** A caller's command may be about to follow the handshake of a first connect. */
    boolean isInUseAndGone(Topology topology) {
        return isDraining() || (!closed && !isSeed() && (admitted || (greeted && !reconnect)) && isGone(topology));
    }

    private Optional<RedisClusterNode> node(Topology topology) {
        return Optional.ofNullable(id).flatMap(topology::named);
    }

    private boolean isGone(Topology topology) {
        return id != null
                && node(topology)
                        .filter(node -> !Topology.isSuperseded(node))
                        .filter(node -> place == null || Topology.placeOf(node).equals(place))
                        .isEmpty();
    }

    /** On any thread, after a refresh. {@code refreshed} is false if no node has answered it. */
    void review(Topology topology, boolean refreshed) {
        Optional<RedisClusterNode> node = node(topology);
        if (place == null) {
            node.ifPresent(this::identify);
        }
        if (closed) {
            if (isGone(topology)) {
                SentCommands.failAsMoved(mayHaveRun);
            }
            if (mayHaveRun.stream().allMatch(RedisCommand::isDone)) {
                cluster.channels.remove(this);
            }
        } else if (!isSeed() && (admitted || reconnect || dead) && isGone(topology) && !staysForNow(topology)) {
            // Nothing is in flight before a handshake is over, and a frozen node would never end it.
            draining = admitted;
            channel.after(0, () -> leave(node.isPresent()));
        } else if (forSubscriptions
                && refreshed
                && node.filter(this::isLostToSubscribers).isPresent()) {
            channel.after(0, this::cutIfSilent);
        }
    }

    /**
     * Any node can serve a subscriber, so it also leaves one that stays in the topology: a failed replica, a failed master
     * that has no successor, or a node that only this client cannot reach.
     */
    private boolean isLostToSubscribers(RedisClusterNode node) {
        if (node.is(NodeFlag.FAIL) && (node.getSlaveOf() != null || !admitted)) {
            return true;
        }
        return quietTicks >= TICKS_OF_A_LOST_NODE;
    }

    private void cutIfSilent() {
        if (quietTicks >= TICKS_OF_A_STALL || (reconnect && !admitted)) {
            channel.cut();
        }
    }

    /**
     * Lettuce hands on the commands of a closed channel only once the last old channel has drained. While a blocked command
     * delays that, a channel that Lettuce no longer routes to stays open, so that a late command is still answered.
     */
    private boolean staysForNow(Topology topology) {
        return boundToNode
                && admitted
                && !dead
                && node(topology).isEmpty()
                && topology.at(target.address()).isEmpty()
                && !channel.isBlocked()
                && cluster.channels.stream()
                        .anyMatch(other -> other.channel.isBlocked() && other.isInUseAndGone(topology));
    }

    /** No reply will come from a node that its own cluster has seen fail, or come back elsewhere. */
    private void leave(boolean givenUp) {
        if (dead || !admitted || (givenUp && (quietTicks >= TICKS_OF_A_STALL || channel.isBlocked()))) {
            channel.cut();
        } else {
            channel.leave();
        }
    }
}
