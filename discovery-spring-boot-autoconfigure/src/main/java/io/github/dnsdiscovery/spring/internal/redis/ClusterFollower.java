package io.github.dnsdiscovery.spring.internal.redis;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.Router;
import io.lettuce.core.cluster.RedisClusterClient;
import io.lettuce.core.cluster.event.ClusterTopologyChangedEvent;
import io.lettuce.core.resource.ClientResources;
import io.netty.util.concurrent.EventExecutor;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.RejectedExecutionException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import reactor.core.Disposable;

/**
 * Keeps one factory on the cluster that its seeds belong to. In a round Lettuce reads the topology from them, and so sends
 * new commands there. Channels to the nodes that are gone then drain. A further round lets Lettuce close their
 * connections, which hands on the commands that wait. Rounds run on one of Lettuce's executors.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A round's outcome decides on the next.
final class ClusterFollower {

    /** So many rounds in a row are a second apart, and later ones five. */
    private static final int PROMPT_ROUNDS = 30;

    final Set<ClusterChannel> channels = ConcurrentHashMap.newKeySet();
    private final List<Router> routers;
    private final LettuceConnectionFactory factory;
    private final ClusterOptions options;
    private final EventExecutor executor;
    private volatile @Nullable Topology topology;

    /** The nodes that Lettuce has known since it last closed its stale connections. */
    private final Set<String> known = ConcurrentHashMap.newKeySet();

    private long round;
    private int roundsInARow;
    private boolean busy;
    private boolean wanted;

    ClusterFollower(
            LettuceConnectionFactory factory, List<Router> routers, ClusterOptions options, ClientResources resources) {
        this.factory = factory;
        this.routers = routers;
        this.options = options;
        this.executor = resources.eventExecutorGroup().next();
    }

    /** Returns what ends it. */
    Runnable start(ClientResources resources) {
        Runnable listener = this::refreshNow;
        routers.forEach(router -> router.addListener(listener));
        Disposable changes = resources
                .eventBus()
                .get()
                .ofType(ClusterTopologyChangedEvent.class)
                .subscribe(change -> refreshSoon());
        return () -> {
            routers.forEach(router -> router.removeListener(listener));
            changes.dispose();
        };
    }

    @Nullable
    Route routeOf(SocketAddress node) {
        return routers.stream()
                .flatMap(router ->
                        node instanceof InetSocketAddress inet ? router.routeOf(inet).stream() : Stream.empty())
                .findFirst()
                .orElse(null);
    }

    /** Null until the factory's present client has one. */
    @Nullable
    Topology topology() {
        Topology last = topology;
        return last != null && last.client.equals(client()) ? last : null;
    }

    private @Nullable RedisClusterClient client() {
        try {
            return (RedisClusterClient) factory.getNativeClient();
        } catch (IllegalStateException stopped) {
            return null;
        }
    }

    synchronized void topologyWasRead() {
        RedisClusterClient client = client();
        if (client != null && topology() == null) {
            Topology first = new Topology(client);
            known.addAll(first.places());
            topology = first;
            inTurn(this::resume);
        }
    }

    /** A node has failed, or has said that the topology is out of date. */
    void suspect() {
        routers.forEach(Router::askAgain);
        refreshSoon();
    }

    void refreshSoon() {
        inTurn(() -> {
            wanted = true;
            resume();
        });
    }

    /** It overtakes a round that may be waiting for silent nodes. */
    void refreshNow() {
        inTurn(() -> {
            roundsInARow = 0;
            begin(false);
        });
    }

    private void inTurn(Runnable step) {
        try {
            executor.execute(step);
        } catch (RejectedExecutionException shutDown) {
            // Nothing is left to follow.
        }
    }

    private void resume() {
        if (wanted && !busy) {
            begin(false);
        }
    }

    private void begin(boolean closesStale) {
        long own = ++round;
        Topology current = topology();
        options.closesStale = closesStale;
        busy = current != null;
        wanted = !busy;
        if (current != null) {
            refresh(current.client)
                    .whenComplete((bySeeds, failure) -> inTurn(() -> {
                        if (own == round) {
                            end(current, failure == null, Boolean.TRUE.equals(bySeeds));
                        }
                    }));
        }
    }

    /** Says whether the seeds gave it. Without them the known nodes are asked, as on a plain name. */
    private CompletionStage<Boolean> refresh(RedisClusterClient client) {
        return completedFuture(client)
                .thenCompose(options::refreshFromSeeds)
                .thenApply(done -> true)
                .exceptionallyCompose(failure -> client.refreshPartitionsAsync().thenApply(done -> false));
    }

    private void end(Topology current, boolean refreshed, boolean bySeeds) {
        if (refreshed && options.closesStale) {
            known.retainAll(current.places());
            // Brings back the failed masters, which may return as replicas.
            begin(false);
            return;
        }
        options.closesStale = false;
        channels.forEach(channel -> channel.review(current));
        if (refreshed
                && !current.places().containsAll(known)
                && channels.stream().noneMatch(ClusterChannel::isDraining)) {
            begin(true);
            return;
        }
        known.addAll(current.places());
        if (bySeeds && factory.getClientConfiguration().getReadFrom().isPresent()) {
            // Only the nodes themselves tell of their latency and replication.
            current.client.refreshPartitionsAsync();
        }
        wanted |= !bySeeds
                && routers.stream()
                        .anyMatch(router -> !router.routes().getNow(List.of()).isEmpty());
        pause();
    }

    private void pause() {
        long own = round;
        Runnable next = () -> {
            if (own == round) {
                busy = false;
                roundsInARow = wanted ? roundsInARow + 1 : 0;
                resume();
            }
        };
        executor.schedule(next, roundsInARow < PROMPT_ROUNDS ? 1 : 5, SECONDS);
    }
}
