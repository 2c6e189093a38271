package io.github.dnsdiscovery.spring.internal.redis;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.lettuce.core.cluster.RedisClusterClient;
import io.lettuce.core.cluster.event.ClusterTopologyChangedEvent;
import io.lettuce.core.resource.ClientResources;
import io.netty.util.concurrent.EventExecutor;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import reactor.core.Disposable;

/**
 * Keeps one factory's topology in step with the cluster that its seeds belong to. The package's documentation shows the steps
 * of a move.
 *
 * <p>Any thread may call the methods that are not private. The refreshes are started and finished on one of Lettuce's
 * executors.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Only the callbacks of the futures matter.
final class TopologyRefresher {

    private static final long INTERVAL_SECONDS = 1;

    /** The interval after {@link #MAX_FAST_REFRESHES} refreshes in a row, as happen during a long outage. */
    private static final long SLOW_INTERVAL_SECONDS = 5;

    private static final int MAX_FAST_REFRESHES = 30;

    private enum State {
        /** A request starts a refresh at once. In every other state it waits. */
        IDLE,
        /** Lettuce is reading the topology, and keeps its connections to the nodes that have left. */
        REFRESHING,
        /** Lettuce is reading the topology, and then closes its connections to the nodes that have left. */
        CLOSING_STALE_CONNECTIONS,
        /** The interval after a refresh has not passed yet. */
        WAITING
    }

    private final LettuceConnectionFactory factory;
    private final ClusterSeeds seeds;
    private final ClientResources resources;
    private final EventExecutor executor;

    /** The open channels, and the closed ones that have unanswered writes. */
    private final Set<ClusterChannel> channels = ConcurrentHashMap.newKeySet();

    /** The keys of the nodes that have been in the topology since Lettuce last closed its stale connections. */
    private final Set<String> seenNodeKeys = ConcurrentHashMap.newKeySet();

    /** The executor makes every change of state but the one in {@link #mayCloseStaleConnections}. */
    private final AtomicReference<State> state = new AtomicReference<>(State.IDLE);

    private volatile @Nullable ClusterTopology topology;
    private volatile @Nullable Thread threadReadingSeeds;

    /** Counts the refreshes, so that the callbacks of a superseded one do nothing. Only the executor uses it and the next two. */
    private long generation;

    private int consecutiveRefreshes;
    private boolean refreshRequested;

    TopologyRefresher(LettuceConnectionFactory factory, ClusterSeeds seeds, ClientResources resources) {
        this.factory = factory;
        this.seeds = seeds;
        this.resources = resources;
        this.executor = resources.eventExecutorGroup().next();
    }

    /** Starts listening for changes of the seeds and of the topology, and returns the task that stops listening. */
    Runnable start() {
        Runnable listener = this::refreshNow;
        seeds.addListener(listener);
        Disposable subscription = resources
                .eventBus()
                .get()
                .ofType(ClusterTopologyChangedEvent.class)
                .subscribe(change -> requestRefresh());
        return () -> {
            seeds.removeListener(listener);
            subscription.dispose();
        };
    }

    ClusterSeeds seeds() {
        return seeds;
    }

    void register(ClusterChannel channel) {
        channels.add(channel);
    }

    void unregister(ClusterChannel channel) {
        channels.remove(channel);
    }

    Stream<ClusterChannel> channels() {
        return channels.stream();
    }

    /** Returns null until the factory's client has loaded a topology. A factory gets a new client each time it is started. */
    @Nullable
    ClusterTopology topology() {
        ClusterTopology last = topology;
        return last != null && last.client().equals(client()) ? last : null;
    }

    private @Nullable RedisClusterClient client() {
        try {
            return (RedisClusterClient) factory.getNativeClient();
        } catch (IllegalStateException stopped) {
            return null;
        }
    }

    /** Says that the factory's client has a topology, so that asking for it does not block. */
    synchronized void onTopologyLoaded() {
        RedisClusterClient client = client();
        if (client != null && topology() == null) {
            ClusterTopology first = new ClusterTopology(client);
            seenNodeKeys.addAll(first.nodeKeys());
            first.foreignNodes().updateSeeds(seeds.routes());
            topology = first;
            execute(this::refreshIfRequested);
        }
    }

    /** Has DNS asked again and requests a refresh, because a node has failed or has said that the topology is out of date. */
    void onNodeFailure() {
        seeds.requestReResolution();
        requestRefresh();
    }

    /** Refreshes once the current refresh and the interval after it are over. */
    void requestRefresh() {
        execute(() -> {
            refreshRequested = true;
            refreshIfRequested();
        });
    }

    /** Refreshes at once. This supersedes a refresh in progress, which may be waiting for silent nodes. */
    void refreshNow() {
        execute(() -> {
            consecutiveRefreshes = 0;
            startRefresh(State.REFRESHING);
        });
    }

    /** Returns whether the calling thread is starting a refresh that must ask the seeds, and not the known nodes. */
    boolean isReadingSeeds() {
        return Thread.currentThread().equals(threadReadingSeeds);
    }

    boolean isClosingStaleConnections() {
        return state.get() == State.CLOSING_STALE_CONNECTIONS;
    }

    /**
     * Returns whether Lettuce may close its connections to the nodes that have left, which it would do with commands in
     * flight. The channels are checked again here, because the topology that Lettuce has just read may lack further nodes.
     */
    boolean mayCloseStaleConnections() {
        if (!isClosingStaleConnections()) {
            return false;
        }
        ClusterTopology current = topology;
        if (current != null && isDrained(current)) {
            return true;
        }
        state.compareAndSet(State.CLOSING_STALE_CONNECTIONS, State.REFRESHING);
        return false;
    }

    private boolean isDrained(ClusterTopology current) {
        return channels().noneMatch(channel -> channel.mustDrain(current));
    }

    private void execute(Runnable task) {
        try {
            executor.execute(task);
        } catch (RejectedExecutionException shutDown) {
            // The client has shut down, so it needs no topology.
        }
    }

    private void refreshIfRequested() {
        if (refreshRequested && state.get() == State.IDLE) {
            startRefresh(State.REFRESHING);
        }
    }

    private void startRefresh(State newState) {
        long startedGeneration = ++generation;
        ClusterTopology current = topology();
        if (current == null) {
            // The request is kept for onTopologyLoaded, since the seeds may have changed while the client was loading.
            state.set(State.IDLE);
            refreshRequested = true;
            return;
        }
        state.set(newState);
        refreshRequested = false;
        current.foreignNodes().updateSeeds(seeds.routes());
        readTopology(current.client())
                .whenComplete((fromSeeds, failure) -> execute(() -> {
                    if (startedGeneration == generation) {
                        finishRefresh(current, failure == null, Boolean.TRUE.equals(fromSeeds));
                    }
                }));
    }

    /**
     * Reads the topology from the seeds. If none answers, the known nodes are asked, as they would be on a plain host name.
     * The future completes with true if the topology came from the seeds.
     */
    private CompletableFuture<Boolean> readTopology(RedisClusterClient client) {
        CompletableFuture<Boolean> result = new CompletableFuture<>();
        readFromSeedsUntilDone(client, result, generation)
                .exceptionallyCompose(failure -> client.refreshPartitionsAsync())
                .whenComplete((done, failure) -> {
                    if (failure == null) {
                        // This has no effect if the seeds have completed the result.
                        result.complete(false);
                    } else {
                        result.completeExceptionally(failure);
                    }
                });
        return result;
    }

    /**
     * Returns the first attempt to read from the seeds. Further attempts follow while the known nodes are being asked, because
     * one silent node delays that result for a whole connect timeout.
     */
    private CompletionStage<Void> readFromSeedsUntilDone(
            RedisClusterClient client, CompletableFuture<Boolean> result, long startedGeneration) {
        Runnable retry = () -> {
            if (startedGeneration == generation && !result.isDone()) {
                readFromSeedsUntilDone(client, result, startedGeneration);
            }
        };
        // Composing turns an exception that Lettuce throws into a failed future.
        return completedFuture(client).thenCompose(this::readFromSeeds).whenComplete((done, failure) -> {
            if (failure == null) {
                result.complete(true);
            } else {
                executor.schedule(retry, INTERVAL_SECONDS, SECONDS);
            }
        });
    }

    /** Lettuce has no parameter for the sources of a refresh, but it asks {@link ClusterRefreshOptions} on the calling thread. */
    private CompletionStage<Void> readFromSeeds(RedisClusterClient client) {
        threadReadingSeeds = Thread.currentThread();
        try {
            return client.refreshPartitionsAsync();
        } finally {
            threadReadingSeeds = null;
        }
    }

    private void finishRefresh(ClusterTopology current, boolean succeeded, boolean fromSeeds) {
        State finished = state.getAndSet(State.WAITING);
        if (succeeded && finished == State.CLOSING_STALE_CONNECTIONS) {
            seenNodeKeys.retainAll(current.nodeKeys());
            // That refresh left the replaced masters out. Another one puts them back, since they may return as
            // replicas.
            startRefresh(State.REFRESHING);
            return;
        }
        current.foreignNodes().updateSeeds(seeds.routes());
        channels.forEach(channel -> channel.onTopologyRefreshed(current, succeeded));
        seenNodeKeys.addAll(current.nodeKeys());
        boolean hasStaleConnections = !current.nodeKeys().containsAll(seenNodeKeys);
        if (succeeded && hasStaleConnections && isDrained(current)) {
            startRefresh(State.CLOSING_STALE_CONNECTIONS);
            return;
        }
        if (fromSeeds && factory.getClientConfiguration().getReadFrom().isPresent()) {
            // Read-from needs each node's latency and replication offset, which only the node itself can give.
            current.client().refreshPartitionsAsync();
        }
        if (hasStaleConnections || (!fromSeeds && !seeds.routes().isEmpty())) {
            refreshRequested = true;
        }
        scheduleEndOfInterval();
    }

    private void scheduleEndOfInterval() {
        long finishedGeneration = generation;
        Runnable endOfInterval = () -> {
            if (finishedGeneration != generation) {
                return;
            }
            state.set(State.IDLE);
            if (refreshRequested) {
                consecutiveRefreshes++;
                startRefresh(State.REFRESHING);
            } else {
                consecutiveRefreshes = 0;
            }
        };
        long delaySeconds = consecutiveRefreshes < MAX_FAST_REFRESHES ? INTERVAL_SECONDS : SLOW_INTERVAL_SECONDS;
        executor.schedule(endOfInterval, delaySeconds, SECONDS);
    }
}
