package io.github.dnsdiscovery.spring.internal.redis;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.Route;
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
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a channel in a cluster adds: it learns which node it has reached, and leaves when the topology says so, not DNS. */
@SuppressWarnings("FutureReturnValueIgnored") // Their callbacks are all that is wanted.
final class ClusterChannel {

    /** A seed that hangs must not hold up the others' word for a whole command timeout. */
    private static final long SEED_PATIENCE_MILLIS = 3000;

    private static final long TICK_MILLIS = 1000;
    private static final int TICKS_OF_A_STALL = 3;

    private final ClusterFollower cluster;
    private final RoutedChannel channel;
    private final RedisDialer.Target target;
    private final boolean reconnect;

    /** The node that has answered, and until then the one that is expected. */
    private volatile @Nullable String id;

    private volatile @Nullable String place;
    private volatile boolean admitted;
    private volatile boolean dead;
    private volatile boolean draining;
    private volatile boolean closed;
    private volatile boolean stalled;
    private volatile List<RedisCommand<?, ?, ?>> mayHaveRun = List.of();
    private int quietTicks;
    private boolean unanswered;
    private boolean ticking;

    ClusterChannel(
            ClusterFollower cluster,
            RoutedChannel channel,
            RedisDialer.Target target,
            Endpoint endpoint,
            boolean reconnect) {
        this.cluster = cluster;
        this.channel = channel;
        this.target = target;
        this.reconnect = reconnect;
        if (endpoint.getClass() == DefaultEndpoint.class || endpoint instanceof PubSubEndpoint<?, ?>) {
            // These are the application's own connections, which Lettuce makes only from a topology.
            cluster.topologyWasRead();
        }
        expected().ifPresent(this::identify);
        cluster.channels.add(this);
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
    void connected(boolean success) {
        Optional<RedisClusterNode> node = expected();
        if (success && isSeed() && !reconnect && cluster.topology() != null) {
            channel.after(SEED_PATIENCE_MILLIS, () -> channel.turnDown("The seed " + target.route() + " is slow"));
        } else if (!success
                && (node.filter(known -> !known.hasNoSlots()).isPresent()
                        || (reconnect
                                && node.filter(known -> known.is(NodeFlag.FAIL)).isEmpty()))) {
            cluster.suspect();
        }
    }

    /** Returns what to send for a command of the handshake. Its reply is kept back until the node has said who it is. */
    List<RedisCommand<?, ?, ?>> greet(RedisCommand<?, ?, ?> greeting) {
        Topology topology = cluster.topology();
        if (admitted || topology == null) {
            return List.of(greeting);
        }
        AsyncCommand<String, String, String> myId = ask("MYID");
        AsyncCommand<String, String, String> last = isSeed() ? ask("INFO") : myId;
        last.whenComplete((reply, failure) -> {
            // An ACL may deny either question, and the node is then taken on trust.
            boolean down = isSeed() && reply != null && reply.contains("cluster_state:fail");
            String said = myId.isCompletedExceptionally() ? null : myId.getNow(null);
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
        return isSeed() ? List.of(copy(greeting), myId, last) : List.of(copy(greeting), myId);
    }

    /** A node that is new to the topology may be a redirect's target. A reconnect would replay commands on it. */
    private boolean admits(String said, Topology topology) {
        Optional<RedisClusterNode> node = topology.named(said);
        if (!said.equals(id)) {
            id = said;
            place = node.map(Topology::placeOf).orElse(null);
        } else if (node.isEmpty()) {
            // The cluster has moved during this connect.
            cluster.refreshSoon();
        }
        return !topology.isUsurper(said, target.address()) && (isSeed() || !reconnect || node.isPresent());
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
            stalled = ++quietTicks >= TICKS_OF_A_STALL;
            if (stalled) {
                cluster.suspect();
            }
            wrote();
        }
    }

    /** Errors among other replies are missed, and the next one is not. */
    void heard(ByteBuf bytes) {
        unanswered = false;
        quietTicks = 0;
        stalled = false;
        dead = false;
        if (bytes.isReadable(8)
                && bytes.getByte(bytes.readerIndex()) == '-'
                && bytes.toString(bytes.readerIndex(), 8, US_ASCII).matches("-(MOVED .|ASK ...|CLUSTER)")) {
            cluster.suspect();
        }
    }

    /** The lease's word is final only for a node that the cluster or DNS has dropped. It also comes after {@code drain-timeout}. */
    void aborted() {
        Route route = requireNonNull(target.route());
        dead = true;
        if (draining) {
            channel.after(0, channel::cut);
        } else if (cluster.routeOf(route.address()) == null) {
            route.probe().whenComplete((reached, failure) -> {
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

    boolean isDraining() {
        return draining && !closed;
    }

    /** On any thread, after a refresh. */
    void review(Topology topology) {
        String known = id;
        Optional<RedisClusterNode> node = known == null ? Optional.empty() : topology.named(known);
        if (place == null) {
            node.ifPresent(this::identify);
        }
        boolean gone = known != null
                && node.filter(same -> !Topology.isSuperseded(same)
                                && Topology.placeOf(same).equals(place))
                        .isEmpty();
        if (closed) {
            if (gone) {
                SentCommands.failAsMoved(mayHaveRun);
            }
            if (mayHaveRun.stream().allMatch(RedisCommand::isDone)) {
                cluster.channels.remove(this);
            }
        } else if (gone && !isSeed() && (admitted || reconnect || dead)) {
            draining = true;
            // Where its own cluster has seen it fail or come back elsewhere, no reply will come.
            boolean lost = dead || (node.isPresent() && stalled);
            channel.after(0, lost ? channel::cut : channel::leave);
        }
    }
}
