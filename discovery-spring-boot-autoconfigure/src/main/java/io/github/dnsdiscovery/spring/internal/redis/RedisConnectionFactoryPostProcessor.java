package io.github.dnsdiscovery.spring.internal.redis;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.spring.DiscoveredServices;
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
import org.springframework.beans.DirectFieldAccessor;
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

/** Finds each connection factory whose hosts name a service, and has it follow that service or refuses it. It has priority, so that it also sees the factories which other post-processors depend on. */
final class RedisConnectionFactoryPostProcessor implements BeanPostProcessor, PriorityOrdered, DisposableBean {
    /** Spring Data has no setter for these. */
    static final String CLIENT_FIELD = "clientConfiguration";

    static final String SERVERS_FIELD = "configuration";

    private static final int USUAL_SENTINELS = 3;
    private static final int MOST_SEEDS = 3;

    private final Supplier<DiscoveredServices> services;
    private final List<Runnable> shutdowns = new CopyOnWriteArrayList<>();

    RedisConnectionFactoryPostProcessor(Supplier<DiscoveredServices> services) {
        this.services = services;
    }

    @Override
    public Object postProcessBeforeInitialization(Object bean, String name) {
        if (bean instanceof JedisConnectionFactory jedis) {
            Stream<String> nodes =
                    Stream.concat(hostsOf(jedis.getSentinelConfiguration()), hostsOf(jedis.getClusterConfiguration()));
            refuse(
                    "Jedis",
                    "Use Lettuce, which is Boot's default client.",
                    Stream.concat(Stream.of(jedis.getHostName()), nodes));
        } else if (bean instanceof LettuceConnectionFactory lettuce) {
            Object servers = new DirectFieldAccessor(lettuce).getPropertyValue(SERVERS_FIELD);
            List<String> names = namesIn(hostsOf(servers != null ? servers : lettuce.getStandaloneConfiguration()));
            if (!names.isEmpty()) {
                // An undeclared one fails here.
                List<DiscoveredService> named =
                        names.stream().map(services.get()::get).toList();
                named.forEach(NonHttpServices::claim);
                if (servers instanceof RedisSentinelConfiguration sentinels) {
                    sentinels.setSentinels(sentinels.getSentinels().stream()
                            .flatMap(node -> expand(
                                    node, RedisURI.DEFAULT_SENTINEL_PORT, listed -> Math.max(USUAL_SENTINELS, listed)))
                            .toList());
                } else if (servers instanceof RedisClusterConfiguration cluster) {
                    cluster.setClusterNodes(cluster.getClusterNodes().stream()
                            .flatMap(node -> expand(node, 1, listed -> listed == 1 ? 1 : MOST_SEEDS))
                            .toList());
                } else if (lettuce.getPort() < 0) {
                    lettuce.getStandaloneConfiguration().setPort(RedisURI.DEFAULT_REDIS_PORT);
                }
                boolean findsReplicas =
                        lettuce.getClientConfiguration().getReadFrom().isPresent()
                                && (servers == null || servers instanceof RedisStandaloneConfiguration);
                LettuceFactories.route(
                        lettuce, services.get(), named, findsReplicas ? named.get(0) : null, shutdowns::add);
            }
        }
        return bean;
    }

    /** Lettuce listens to as many Sentinels, and compares the word of as many seeds, as it has nodes. */
    private Stream<RedisNode> expand(RedisNode node, int firstPort, IntUnaryOperator countFor) {
        String host = String.valueOf(node.getHost());
        DiscoveredService service = ServiceHosts.named(host, services.get());
        if (service == null) {
            return Stream.of(node);
        }
        int count = countFor.applyAsInt(ClientRouter.of(service).routes().join().size());
        return IntStream.range(0, count).mapToObj(i -> new RedisNode(host, firstPort + i));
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

    private static void refuse(String client, String cure, Stream<String> hosts) {
        List<String> names = namesIn(hosts);
        if (!names.isEmpty()) {
            throw new UnsupportedClientException(client, names.get(0), cure);
        }
    }

    @Override
    public void destroy() {
        shutdowns.forEach(Runnable::run);
    }

    @Override
    public int getOrder() {
        return LOWEST_PRECEDENCE;
    }
}
