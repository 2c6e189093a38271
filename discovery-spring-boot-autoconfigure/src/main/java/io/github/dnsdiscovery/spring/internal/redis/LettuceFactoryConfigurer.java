package io.github.dnsdiscovery.spring.internal.redis;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.reflection.PrivateFields;
import io.lettuce.core.ClientOptions;
import io.lettuce.core.resource.ClientResources;
import io.lettuce.core.resource.DefaultClientResources;
import io.lettuce.core.resource.Delay;
import io.lettuce.core.resource.NettyCustomizer;
import io.lettuce.core.resource.SocketAddressResolver;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.resolver.NoopAddressResolverGroup;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import org.springframework.data.redis.connection.lettuce.LettuceClientConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.connection.lettuce.LettucePoolingClientConfiguration;

/**
 * Installs this package's hooks in one connection factory. The application's own resolver and Netty customizer still apply,
 * and its {@code ClientResources} are not changed, so other factories that share them are not affected.
 */
final class LettuceFactoryConfigurer {

    private static final Duration MAX_RECONNECT_DELAY = Duration.ofSeconds(1);

    private LettuceFactoryConfigurer() {}

    /**
     * @param namedServices the services that the factory's hosts name, of which there is at least one
     * @param discoversReplicas whether Lettuce asks the factory's server for its replicas
     * @param shutdownTasks receives the tasks to run when the application context closes
     */
    @SuppressWarnings("FutureReturnValueIgnored") // Nothing waits for the resources to shut down.
    static void configure(
            LettuceConnectionFactory factory,
            DiscoveredServices services,
            List<DiscoveredService> namedServices,
            boolean discoversReplicas,
            Consumer<Runnable> shutdownTasks) {
        LettuceClientConfiguration client = factory.getClientConfiguration();
        if (factory.isRunning()) {
            // The factory's @Bean method has called afterPropertiesSet(). Spring is about to call it again, which
            // restarts it.
            factory.stop();
        }
        ClientResources resources = client.getClientResources().orElseGet(() -> {
            ClientResources created = ClientResources.create();
            shutdownTasks.accept(() -> created.shutdown(0, 2, SECONDS));
            return created;
        });

        ClientOptions applicationOptions = client.getClientOptions().orElseGet(ClientOptions::create);
        DisconnectedPolicy policy = new DisconnectedPolicy(applicationOptions);
        Optional<ClientOptions> options = client.getClientOptions().map(policy::applyTo);
        TopologyRefresher refresher = null;
        if (factory.isClusterAware()) {
            List<ClientRouter> routers =
                    namedServices.stream().map(ClientRouter::of).toList();
            refresher = new TopologyRefresher(factory, new ClusterSeeds(routers), resources);
            options = Optional.of(ClusterRefreshOptions.applyTo(applicationOptions, refresher, policy));
            shutdownTasks.accept(refresher.start());
        }
        SocketAddressResolver resolver = resources.socketAddressResolver();
        ServerQueries queries = new ServerQueries(factory, resolver);
        RedisDialer dialer =
                new RedisDialer(factory, services, namedServices, discoversReplicas, resolver, queries, refresher);
        FactoryContext context =
                new FactoryContext(namedServices.get(0).name(), dialer, queries, new ScanCursors(), policy, refresher);
        replaceClientConfiguration(factory, withHooks(resources, context), options);
    }

    private static ClientResources withHooks(ClientResources resources, FactoryContext context) {
        Map<String, Object> hooks = Map.of(
                "socketAddressResolver", context.dialer(),
                "nettyCustomizer", new RoutingCustomizer(resources.nettyCustomizer(), context),
                "reconnectDelay", shortenIfDefault(resources.reconnectDelay()));
        return new GetterOverrides(resources, hooks).as(ClientResources.class);
    }

    private static void replaceClientConfiguration(
            LettuceConnectionFactory factory, ClientResources resources, Optional<ClientOptions> options) {
        LettuceClientConfiguration client = factory.getClientConfiguration();
        Map<String, Object> settings =
                Map.of("getClientResources", Optional.of(resources), "getClientOptions", options);
        Class<?> type = client instanceof LettucePoolingClientConfiguration
                ? LettucePoolingClientConfiguration.class
                : LettuceClientConfiguration.class;
        PrivateFields.set(
                factory,
                RedisConnectionFactoryPostProcessor.CLIENT_FIELD,
                new GetterOverrides(client, settings).as(type));
    }

    /**
     * Lettuce's default delay grows to 30 s while a server is down, so a connection would notice that late that DNS has
     * another. A {@code Delay} has no {@code equals}, so the default is recognized by its values.
     */
    private static Delay shortenIfDefault(Delay delay) {
        Delay standard = Delay.exponential();
        boolean isDefault = delay.getClass() == standard.getClass()
                && LongStream.rangeClosed(1, 20)
                        .allMatch(attempt -> delay.createDelay(attempt).equals(standard.createDelay(attempt)));
        return isDefault ? Delay.exponential(Duration.ZERO, MAX_RECONNECT_DELAY, 2, MILLISECONDS) : delay;
    }

    /** Gives each Lettuce connection, which has one bootstrap for all of its channels, a {@link RedisRoutedConnection}. */
    private record RoutingCustomizer(NettyCustomizer delegate, FactoryContext context) implements NettyCustomizer {
        @Override
        public void afterBootstrapInitialized(Bootstrap bootstrap) {
            delegate.afterBootstrapInitialized(bootstrap);
            boolean resolvesAnnouncedHosts = context.dialer().connectsToAnnouncedServers()
                    && DefaultClientResources.DEFAULT_ADDRESS_RESOLVER_GROUP.equals(
                            bootstrap.config().resolver());
            if (resolvesAnnouncedHosts) {
                bootstrap.resolver(NoopAddressResolverGroup.INSTANCE);
            }
            bootstrap.handler(
                    new RedisRoutedConnection(context, bootstrap.config().handler(), resolvesAnnouncedHosts));
        }

        @Override
        public void afterChannelInitialized(Channel channel) {
            delegate.afterChannelInitialized(channel);
        }
    }
}
