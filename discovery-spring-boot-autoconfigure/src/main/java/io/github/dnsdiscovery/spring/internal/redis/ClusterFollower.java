package io.github.dnsdiscovery.spring.internal.redis;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.lettuce.core.cluster.RedisClusterClient;
import io.lettuce.core.cluster.event.ClusterTopologyChangedEvent;
import io.lettuce.core.resource.ClientResources;
import io.netty.util.concurrent.EventExecutor;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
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
    private final List<ClientRouter> routers;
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
            LettuceConnectionFactory factory,
            List<ClientRouter> routers,
            ClusterOptions options,
            ClientResources resources) {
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

    private List<Route> seeds() {
        return routers.stream()
                .flatMap(router -> router.routes().getNow(List.of()).stream())
                .toList();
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
            first.noteSeeds(seeds());
            topology = first;
            inTurn(this::resume);
        }
    }

    /** A node has failed, or has said that the topology is out of date. */
    void suspect() {
        routers.forEach(ClientRouter::requestReResolution);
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
        AtomicBoolean closed = new AtomicBoolean(closesStale);
        // Another refresh, or other seeds, may have changed the topology since the last review.
        options.mayCloseStale = closesStale && current != null
                ? () -> closed.compareAndSet(true, isDrained(current)) && closed.get()
                : null;
        busy = current != null;
        wanted = !busy;
        if (current != null) {
            current.noteSeeds(seeds());
            refresh(current.client)
                    .whenComplete((bySeeds, failure) -> inTurn(() -> {
                        if (own != round) {
                            return;
                        } else if (failure == null && closed.get()) {
                            known.retainAll(current.places());
                            // Brings back the failed masters, which may return as replicas.
                            begin(false);
                        } else {
                            end(current, failure == null, Boolean.TRUE.equals(bySeeds));
                        }
                    }));
        }
    }

    /** Says whether the seeds gave it. Without them the known nodes are asked, as on a plain name. */
    private CompletableFuture<Boolean> refresh(RedisClusterClient client) {
        CompletableFuture<Boolean> bySeeds = new CompletableFuture<>();
        askSeeds(client, bySeeds, round)
                .exceptionallyCompose(failure -> client.refreshPartitionsAsync())
                .whenComplete((done, failure) -> {
                    if (failure == null) {
                        bySeeds.complete(false);
                    } else {
                        bySeeds.completeExceptionally(failure);
                    }
                });
        return bySeeds;
    }

    /** They are asked again meanwhile, since one silent node holds the others' word up for a whole connect timeout. */
    private CompletionStage<Void> askSeeds(RedisClusterClient client, CompletableFuture<Boolean> bySeeds, long own) {
        Runnable again = () -> {
            if (own == round && !bySeeds.isDone()) {
                askSeeds(client, bySeeds, own);
            }
        };
        return completedFuture(client).thenCompose(options::refreshFromSeeds).whenComplete((done, failure) -> {
            if (failure == null) {
                bySeeds.complete(true);
            } else {
                executor.schedule(again, 1, SECONDS);
            }
        });
    }

    private void end(Topology current, boolean refreshed, boolean bySeeds) {
        options.mayCloseStale = null;
        current.noteSeeds(seeds());
        channels.forEach(channel -> channel.review(current, refreshed));
        known.addAll(current.places());
        boolean hasStale = !current.places().containsAll(known);
        if (refreshed && hasStale && isDrained(current)) {
            begin(true);
            return;
        }
        if (bySeeds && factory.getClientConfiguration().getReadFrom().isPresent()) {
            // Only the nodes themselves tell of their latency and replication.
            current.client.refreshPartitionsAsync();
        }
        wanted |= hasStale || (!bySeeds && !seeds().isEmpty());
        pause();
    }

    private boolean isDrained(Topology current) {
        return channels.stream().noneMatch(channel -> channel.isInUseAndGone(current));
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
