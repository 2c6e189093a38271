package io.github.dnsdiscovery.spring.internal.redis;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.lettuce.core.ClientOptions;
import io.lettuce.core.resource.ClientResources;
import io.lettuce.core.resource.DefaultClientResources;
import io.lettuce.core.resource.Delay;
import io.lettuce.core.resource.NettyCustomizer;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.resolver.NoopAddressResolverGroup;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.data.redis.connection.lettuce.LettuceClientConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.connection.lettuce.LettucePoolingClientConfiguration;

/** Puts our resources beneath one connection factory. The application's own resolver and customizer still apply, and its other factories keep theirs. */
final class LettuceFactories {

    private static final Duration LONGEST_RECONNECT_DELAY = Duration.ofSeconds(1);

    private LettuceFactories() {}

    /** {@code replicated} is the service whose replicas Lettuce finds by itself, if any. */
    @SuppressWarnings("FutureReturnValueIgnored")
    static void route(
            LettuceConnectionFactory factory,
            DiscoveredServices services,
            List<DiscoveredService> named,
            @Nullable DiscoveredService replicated,
            Consumer<Runnable> atShutdown) {
        LettuceClientConfiguration client = factory.getClientConfiguration();
        if (factory.isRunning()) {
            // Its @Bean method has called afterPropertiesSet(), and Spring is about to do so again.
            factory.stop();
        }
        ClientResources resources = client.getClientResources().orElseGet(() -> {
            ClientResources own = ClientResources.create();
            atShutdown.accept(() -> own.shutdown(0, 2, SECONDS));
            return own;
        });
        ClientOptions given = client.getClientOptions().orElseGet(ClientOptions::create);
        Outages outages = new Outages(given);
        Optional<ClientOptions> options = client.getClientOptions().map(outages::forLettuce);
        ClusterFollower cluster = null;
        if (factory.isClusterAware()) {
            ClusterOptions refreshes = ClusterOptions.of(given);
            cluster = new ClusterFollower(
                    factory, named.stream().map(ClientRouter::of).toList(), refreshes, resources);
            options = Optional.of(refreshes.forLettuce(outages, cluster::topology));
            atShutdown.accept(cluster.start(resources));
        }
        RoutedConnection.Shared shared = new RoutedConnection.Shared(
                new RedisDialer(
                        factory, services, named.get(0), resources.socketAddressResolver(), replicated, cluster),
                new ScanCursors(),
                outages,
                cluster);
        named.forEach(shared.dialer()::prepare);
        Map<String, Object> hooks = Map.of(
                "socketAddressResolver",
                shared.dialer(),
                "nettyCustomizer",
                new Customizer(resources.nettyCustomizer(), shared),
                "reconnectDelay",
                prompt(resources.reconnectDelay()));
        Map<String, Object> settings = Map.of(
                "getClientResources",
                Optional.of(new Overrides(resources, hooks).as(ClientResources.class)),
                "getClientOptions",
                options);
        Class<?> type = client instanceof LettucePoolingClientConfiguration
                ? LettucePoolingClientConfiguration.class
                : LettuceClientConfiguration.class;
        new DirectFieldAccessor(factory)
                .setPropertyValue(
                        RedisConnectionFactoryPostProcessor.CLIENT_FIELD, new Overrides(client, settings).as(type));
    }

    /** Lettuce's default backs off to 30 s while the old server is down, and would sleep through the move. */
    private static Delay prompt(Delay given) {
        Delay standard = Delay.exponential();
        boolean isDefault = given.getClass() == standard.getClass()
                && LongStream.rangeClosed(1, 20)
                        .allMatch(attempt -> given.createDelay(attempt).equals(standard.createDelay(attempt)));
        return isDefault ? Delay.exponential(Duration.ZERO, LONGEST_RECONNECT_DELAY, 2, MILLISECONDS) : given;
    }

    private record Customizer(NettyCustomizer applications, RoutedConnection.Shared shared) implements NettyCustomizer {
        @Override
        public void afterBootstrapInitialized(Bootstrap bootstrap) {
            applications.afterBootstrapInitialized(bootstrap);
            boolean resolvesNames = shared.dialer().dialsAnnouncedServers()
                    && DefaultClientResources.DEFAULT_ADDRESS_RESOLVER_GROUP.equals(
                            bootstrap.config().resolver());
            if (resolvesNames) {
                bootstrap.resolver(NoopAddressResolverGroup.INSTANCE);
            }
            bootstrap.handler(new RoutedConnection(shared, bootstrap.config().handler(), resolvesNames));
        }

        @Override
        public void afterChannelInitialized(Channel channel) {
            applications.afterChannelInitialized(channel);
        }
    }
}
