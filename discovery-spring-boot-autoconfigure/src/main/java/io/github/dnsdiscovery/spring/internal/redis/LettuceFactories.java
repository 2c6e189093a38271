package io.github.dnsdiscovery.spring.internal.redis;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.routing.UnservedClientException;
import io.lettuce.core.ClientOptions;
import io.lettuce.core.resource.ClientResources;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.data.redis.connection.lettuce.LettuceClientConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.connection.lettuce.LettucePoolingClientConfiguration;

/** Puts our resources beneath one connection factory. The application's other factories keep theirs. */
final class LettuceFactories {
    private LettuceFactories() {}

    @SuppressWarnings("FutureReturnValueIgnored")
    static void route(
            LettuceConnectionFactory factory,
            String service,
            DiscoveredServices services,
            Consumer<Runnable> atShutdown) {
        LettuceClientConfiguration client = factory.getClientConfiguration();
        if (!client.getClientOptions().map(ClientOptions::isAutoReconnect).orElse(true)
                && !factory.getValidateConnection()) {
            throw new UnservedClientException(
                    "Lettuce without autoReconnect",
                    service,
                    "A move closes its connection, so turn on autoReconnect or the factory's validateConnection.");
        }
        if (factory.isRunning()) {
            // Its @Bean method has called afterPropertiesSet(), and Spring is about to do so again.
            factory.stop();
        }
        ClientResources resources = client.getClientResources().orElseGet(() -> {
            ClientResources own = ClientResources.create();
            atShutdown.accept(() -> own.shutdown(0, 2, SECONDS));
            return own;
        });
        Overrides routed = new Overrides(
                client, Map.of("getClientResources", Optional.of(LettuceResources.over(resources, client, services))));
        new DirectFieldAccessor(factory)
                .setPropertyValue(
                        RedisRouting.CLIENT_FIELD,
                        routed.<LettuceClientConfiguration>as(
                                client instanceof LettucePoolingClientConfiguration
                                        ? LettucePoolingClientConfiguration.class
                                        : LettuceClientConfiguration.class));
    }
}
