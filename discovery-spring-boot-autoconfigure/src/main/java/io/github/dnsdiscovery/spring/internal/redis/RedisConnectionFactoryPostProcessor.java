package io.github.dnsdiscovery.spring.internal.redis;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.reflection.PrivateFields;
import io.github.dnsdiscovery.spring.internal.routing.NonHttpServices;
import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import io.github.dnsdiscovery.spring.internal.routing.UnsupportedClientException;
import io.lettuce.core.RedisURI;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.IntUnaryOperator;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.core.PriorityOrdered;
import org.springframework.data.redis.connection.RedisClusterConfiguration;
import org.springframework.data.redis.connection.RedisNode;
import org.springframework.data.redis.connection.RedisSentinelConfiguration;
import org.springframework.data.redis.connection.RedisStandaloneConfiguration;
import org.springframework.data.redis.connection.RedisStaticMasterReplicaConfiguration;
import org.springframework.data.redis.connection.jedis.JedisConnectionFactory;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/**
 * Routes each Lettuce connection factory whose hosts name a service, and refuses such a Jedis factory. This post-processor
 * has priority, so that it also sees the factories that other post-processors depend on.
 */
final class RedisConnectionFactoryPostProcessor implements BeanPostProcessor, PriorityOrdered, DisposableBean {
    /** The factory's field for its client settings, which has no setter. */
    static final String CLIENT_FIELD = "clientConfiguration";

    /** The factory's field for its servers. No getter returns a static master/replica configuration. */
    static final String SERVERS_FIELD = "configuration";

    /** The count of nodes is fixed at start-up, so there are this many even if DNS lists fewer Sentinels at that time. */
    private static final int MIN_SENTINELS = 3;

    /** How many seeds each refresh asks, unless the service lists exactly one. */
    private static final int SEED_COUNT = 3;

    private final Supplier<DiscoveredServices> services;
    private final List<Runnable> shutdownTasks = new CopyOnWriteArrayList<>();

    RedisConnectionFactoryPostProcessor(Supplier<DiscoveredServices> services) {
        this.services = services;
    }

    @Override
    public Object postProcessBeforeInitialization(Object bean, String name) {
        if (bean instanceof JedisConnectionFactory jedis) {
            refuseIfServiceIsNamed(jedis);
        } else if (bean instanceof LettuceConnectionFactory lettuce) {
            routeIfServiceIsNamed(lettuce);
        }
        return bean;
    }

    private static void refuseIfServiceIsNamed(JedisConnectionFactory factory) {
        Stream<String> nodes =
                Stream.concat(hostsOf(factory.getSentinelConfiguration()), hostsOf(factory.getClusterConfiguration()));
        List<String> names = namesIn(Stream.concat(Stream.of(factory.getHostName()), nodes));
        if (!names.isEmpty()) {
            throw new UnsupportedClientException("Jedis", names.get(0), "Use Lettuce, which is Boot's default client.");
        }
    }

    private void routeIfServiceIsNamed(LettuceConnectionFactory factory) {
        Object servers = serversOf(factory);
        List<String> names = namesIn(hostsOf(servers));
        if (names.isEmpty()) {
            return;
        }
        // A name that is not declared as a service stops the start-up here.
        List<DiscoveredService> namedServices =
                names.stream().map(services.get()::get).toList();
        namedServices.forEach(NonHttpServices::claim);
        if (servers instanceof RedisSentinelConfiguration sentinels) {
            sentinels.setSentinels(sentinels.getSentinels().stream()
                    .flatMap(node ->
                            expand(node, RedisURI.DEFAULT_SENTINEL_PORT, listed -> Math.max(MIN_SENTINELS, listed)))
                    .toList());
        } else if (servers instanceof RedisClusterConfiguration cluster) {
            cluster.setClusterNodes(cluster.getClusterNodes().stream()
                    .flatMap(node -> expand(node, SeedSelector.FIRST_SEED_PORT, listed -> listed == 1 ? 1 : SEED_COUNT))
                    .toList());
        } else if (factory.getPort() < 0) {
            // A URL without a port gives -1, which Lettuce refuses. The port that is used comes from the service.
            factory.getStandaloneConfiguration().setPort(RedisURI.DEFAULT_REDIS_PORT);
        }
        boolean discoversReplicas = servers instanceof RedisStandaloneConfiguration
                && factory.getClientConfiguration().getReadFrom().isPresent();
        LettuceFactoryConfigurer.configure(
                factory, services.get(), namedServices, discoversReplicas, shutdownTasks::add);
    }

    /**
     * Replaces a node that names a service by several, because Lettuce connects to one Sentinel or seed for each node. They
     * differ only in their ports, which {@link SeedSelector} turns into different servers.
     *
     * @param nodeCount gives the number of nodes for the number of addresses that the service lists
     */
    private Stream<RedisNode> expand(RedisNode node, int firstPort, IntUnaryOperator nodeCount) {
        String host = String.valueOf(node.getHost());
        DiscoveredService service = ServiceHosts.named(host, services.get());
        if (service == null) {
            return Stream.of(node);
        }
        int count = nodeCount.applyAsInt(service.router().routes().join().size());
        return IntStream.range(0, count).mapToObj(i -> new RedisNode(host, firstPort + i));
    }

    private static Object serversOf(LettuceConnectionFactory factory) {
        if (factory.isClusterAware()) {
            return requireNonNull(factory.getClusterConfiguration());
        }
        if (factory.isRedisSentinelAware()) {
            return requireNonNull(factory.getSentinelConfiguration());
        }
        return requireNonNullElse(
                PrivateFields.get(factory, SERVERS_FIELD, Object.class), factory.getStandaloneConfiguration());
    }

    private static Stream<String> hostsOf(@Nullable Object servers) {
        if (servers instanceof RedisSentinelConfiguration sentinels) {
            return sentinels.getSentinels().stream().map(RedisNode::getHost);
        }
        if (servers instanceof RedisClusterConfiguration cluster) {
            return cluster.getClusterNodes().stream().map(RedisNode::getHost);
        }
        if (servers instanceof RedisStaticMasterReplicaConfiguration replicated) {
            return replicated.getNodes().stream().flatMap(RedisConnectionFactoryPostProcessor::hostsOf);
        }
        return servers instanceof RedisStandaloneConfiguration one ? Stream.of(one.getHostName()) : Stream.empty();
    }

    private static List<String> namesIn(Stream<String> hosts) {
        return hosts.filter(Objects::nonNull)
                .map(ServiceHosts::nameIn)
                .filter(Objects::nonNull)
                .toList();
    }

    @Override
    public void destroy() {
        shutdownTasks.forEach(Runnable::run);
    }

    @Override
    public int getOrder() {
        return LOWEST_PRECEDENCE;
    }
}
