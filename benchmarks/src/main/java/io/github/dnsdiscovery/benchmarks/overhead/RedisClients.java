package io.github.dnsdiscovery.benchmarks.overhead;

import static io.github.dnsdiscovery.benchmarks.overhead.Callers.ONE_THREAD;
import static io.github.dnsdiscovery.benchmarks.overhead.Callers.SUBSCRIBERS;
import static io.github.dnsdiscovery.benchmarks.overhead.Callers.THREADS;
import static io.github.dnsdiscovery.benchmarks.overhead.Callers.VIRTUAL_THREADS;
import static io.github.dnsdiscovery.benchmarks.overhead.Payload.LARGE;
import static io.github.dnsdiscovery.benchmarks.overhead.Payload.SMALL;
import static io.github.dnsdiscovery.benchmarks.overhead.Transport.TCP;
import static io.github.dnsdiscovery.benchmarks.overhead.Transport.TLS;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ApplicationContext;
import org.springframework.core.task.SyncTaskExecutor;
import org.springframework.data.redis.core.ReactiveStringRedisTemplate;
import org.springframework.data.redis.core.RedisCallback;
import org.springframework.data.redis.core.StringRedisTemplate;
import org.springframework.data.redis.listener.ChannelTopic;
import org.springframework.data.redis.listener.RedisMessageListenerContainer;
import reactor.core.publisher.Mono;

/** Spring Data Redis on Lettuce, with one server and with a cluster of one node that has all the slots. */
final class RedisClients implements Family {
    private static final int CLUSTER_PORT = 7000;
    private static final int COMMANDS = 100;

    @Override
    public String modules() {
        return "spring-data-commons|spring-boot-(data-redis|data-commons|netty|transaction|persistence)";
    }

    @Override
    public String program() {
        return "redis-server";
    }

    @Override
    public void startServer() throws IOException {
        LocalServers.start(port(TLS), """
                redis-server --bind 127.0.0.1 --save '' --tls-port %d --tls-auth-clients no \\
                  --tls-cert-file certificate.pem --tls-key-file key.pem
                """.formatted(port(TLS)));
        LocalServers.start(
                CLUSTER_PORT,
                "redis-server --bind 127.0.0.1 --save '' --cluster-enabled yes --cluster-announce-ip 127.0.0.1 --port "
                        + CLUSTER_PORT);
        LocalServers.sh("""
                redis-cli -e -p %1$d cluster addslotsrange 0 16383
                timeout 30 sh -c 'until redis-cli -e -p %1$d set ready 1 2>/dev/null; do sleep 0.1; done'
                """.formatted(CLUSTER_PORT));
    }

    @Override
    public List<Row> rows() {
        return List.of(
                get(SMALL, TCP, ONE_THREAD),
                get(LARGE, TLS, ONE_THREAD),
                get(SMALL, TLS, VIRTUAL_THREADS),
                reactiveGet(),
                pipeline(),
                publish(),
                clusterGet(ONE_THREAD),
                clusterGet(THREADS));
    }

    private static int port(Transport transport) {
        return transport == TLS ? 6380 : 6379;
    }

    private static ApplicationContext application(Side side, Transport transport) {
        return side.application(
                port(transport),
                "spring.data.redis.host=" + side.host(),
                "spring.data.redis.port=" + port(transport),
                "spring.data.redis.ssl.enabled=" + (transport == TLS));
    }

    /** Stores a value under the payload's name. */
    private static StringRedisTemplate filled(ApplicationContext application, Payload payload) {
        StringRedisTemplate redis = application.getBean(StringRedisTemplate.class);
        redis.opsForValue().set(payload.name(), "x".repeat(payload.bytes));
        return redis;
    }

    private static Row.Call get(ApplicationContext application, Payload payload) {
        StringRedisTemplate redis = filled(application, payload);
        return () -> Row.checkSize(
                requireNonNull(redis.opsForValue().get(payload.name())).length(), payload.bytes);
    }

    private static Row get(Payload payload, Transport transport, Callers callers) {
        return Row.blocking(
                "RedisTemplate",
                "GET of " + payload.label,
                transport,
                callers,
                side -> get(application(side, transport), payload));
    }

    private static Row clusterGet(Callers callers) {
        return Row.blocking("RedisTemplate on Redis Cluster", "GET of " + SMALL.label, TCP, callers, side -> {
            String seeds = "spring.data.redis.cluster.nodes=" + side.host() + ":" + CLUSTER_PORT;
            return get(side.application(CLUSTER_PORT, seeds), SMALL);
        });
    }

    private static Row reactiveGet() {
        return Row.reactive("ReactiveRedisTemplate", "GET of " + SMALL.label, TCP, SUBSCRIBERS, side -> {
            ApplicationContext application = application(side, TCP);
            filled(application, SMALL);
            ReactiveStringRedisTemplate redis = application.getBean(ReactiveStringRedisTemplate.class);
            return Mono.defer(() -> redis.opsForValue().get(SMALL.name()))
                    .single()
                    .doOnNext(value -> Row.checkSize(value.length(), SMALL.bytes));
        });
    }

    /** Without a pool, Spring opens a connection for each pipeline, so this row includes the cost of connecting. */
    @SuppressWarnings("NullAway") // Spring requires the callback of a pipeline to return null.
    private static Row pipeline() {
        String call = "pipeline of " + COMMANDS + " GETs, on a new connection";
        return Row.blocking("RedisTemplate", call, TCP, ONE_THREAD, side -> {
            StringRedisTemplate redis = filled(application(side, TCP), SMALL);
            byte[] key = SMALL.name().getBytes(UTF_8);
            RedisCallback<@Nullable Object> commands = connection -> {
                for (int i = 0; i < COMMANDS; i++) {
                    connection.stringCommands().get(key);
                }
                return null;
            };
            return () -> Row.checkSize(redis.executePipelined(commands).size(), COMMANDS);
        });
    }

    private static Row publish() {
        return Row.blocking("Redis pub/sub", "publish and receive " + SMALL.label, TCP, ONE_THREAD, side -> {
            StringRedisTemplate redis = application(side, TCP).getBean(StringRedisTemplate.class);
            Semaphore received = new Semaphore(0);
            String channel = UUID.randomUUID().toString();
            RedisMessageListenerContainer listeners = new RedisMessageListenerContainer();
            listeners.setConnectionFactory(redis.getRequiredConnectionFactory());
            // The default executor starts a thread for each message, which would hide every other cost.
            listeners.setTaskExecutor(new SyncTaskExecutor());
            listeners.addMessageListener((message, pattern) -> received.release(), new ChannelTopic(channel));
            listeners.afterPropertiesSet();
            listeners.start();
            String message = "x".repeat(SMALL.bytes);
            return () -> {
                redis.convertAndSend(channel, message);
                Row.await(received, 1);
            };
        });
    }
}
