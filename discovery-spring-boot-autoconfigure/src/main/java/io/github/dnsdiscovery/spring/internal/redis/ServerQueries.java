package io.github.dnsdiscovery.spring.internal.redis;

import static java.util.Objects.requireNonNull;

import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisException;
import io.lettuce.core.RedisURI;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.resource.SocketAddressResolver;
import io.lettuce.core.sentinel.api.StatefulRedisSentinelConnection;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import reactor.core.scheduler.Schedulers;

/**
 * Asks a factory's servers about replication, over further connections that have the factory's settings. Lettuce can open
 * those only by blocking, so each query runs on Reactor's bounded elastic scheduler. Any thread may call these methods.
 */
final class ServerQueries {

    /** Matches a line in a master's reply to {@code INFO replication}. */
    private static final Pattern ONLINE_REPLICA = Pattern.compile("(?m)^slave\\d+:ip=([^,]+),port=(\\d+),state=online");

    private final LettuceConnectionFactory factory;
    private final SocketAddressResolver applicationResolver;

    ServerQueries(LettuceConnectionFactory factory, SocketAddressResolver applicationResolver) {
        this.factory = factory;
        this.applicationResolver = applicationResolver;
    }

    /** Runs a task that may block, and that therefore must not run on an event loop. */
    static <T> CompletableFuture<T> runBlocking(Supplier<T> task) {
        return CompletableFuture.supplyAsync(task, Schedulers.boundedElastic()::schedule);
    }

    /** Opens a connection of a standalone factory, which goes to the server that DNS selects. The caller closes it. */
    CompletableFuture<StatefulRedisConnection<String, String>> connect() {
        return runBlocking(() -> client().connect());
    }

    /**
     * Returns the replica to connect to in place of one that Lettuce found earlier. Lettuce looks for replicas only once, so
     * after a move it would go on reading from those of the old master.
     *
     * @return the known replica if it is still valid or the master cannot be asked, otherwise another replica of the current
     *     master, and nothing if that master has none
     */
    CompletableFuture<Optional<SocketAddress>> findReplica(DeferredAddress known) {
        return runBlocking(() -> chooseReplica(known).map(applicationResolver::resolve));
    }

    private Optional<RedisURI> chooseReplica(DeferredAddress known) {
        String replication;
        try (StatefulRedisConnection<String, String> connection = client().connect()) {
            replication = connection.sync().info("replication");
        } catch (RedisException masterIsDown) {
            return Optional.of(RedisURI.create(known.host, known.port));
        }
        if (!replication.contains("role:master")
                || replication.contains("ip=" + known.host + ",port=" + known.port + ",")) {
            return Optional.of(RedisURI.create(known.host, known.port));
        }
        List<RedisURI> replicas = ONLINE_REPLICA
                .matcher(replication)
                .results()
                .map(line -> RedisURI.create(line.group(1), Integer.parseInt(line.group(2))))
                .toList();
        if (replicas.isEmpty()) {
            return Optional.empty();
        }
        return Optional.of(replicas.get(ThreadLocalRandom.current().nextInt(replicas.size())));
    }

    /** Returns the address of the master that the Sentinels name. It may be unresolved. */
    CompletableFuture<InetSocketAddress> askSentinelsForMaster() {
        return runBlocking(() -> {
            String name = requireNonNull(
                            requireNonNull(factory.getSentinelConfiguration()).getMaster())
                    .getName();
            try (StatefulRedisSentinelConnection<String, String> sentinel = client().connectSentinel()) {
                InetSocketAddress master = (InetSocketAddress) sentinel.sync().getMasterAddrByName(name);
                return (InetSocketAddress)
                        applicationResolver.resolve(RedisURI.create(master.getHostString(), master.getPort()));
            }
        });
    }

    private RedisClient client() {
        return (RedisClient) factory.getRequiredNativeClient();
    }
}
