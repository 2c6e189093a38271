package io.github.dnsdiscovery.spring.internal.redis;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.spring.autoconfigure.DiscoveryRedisAutoConfiguration;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import io.lettuce.core.ClientOptions;
import io.lettuce.core.cluster.ClusterClientOptions;
import io.lettuce.core.resource.ClientResources;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.data.redis.RedisAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.data.redis.connection.RedisClusterConfiguration;
import org.springframework.data.redis.connection.RedisConfiguration;
import org.springframework.data.redis.connection.RedisStandaloneConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceClientConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/** Tests the start-up, which needs no Redis server. The moves are tested in the module integration-tests. */
class RedisConnectionFactoryPostProcessorTest {
    @AutoClose
    final LiveZone zone = new LiveZone("cache SRV 0 0 1 127.0.0.1.");

    final ApplicationContextRunner runner = zone.runner(
                    DiscoveryRedisAutoConfiguration.class, RedisAutoConfiguration.class)
            .withPropertyValues("discovery.services.cache.uri=srv://cache.example.com");

    @ParameterizedTest
    @CsvSource({
        "host=cache.discovered, client-type=jedis, Jedis cannot follow cache.discovered",
        "cluster.nodes=cache.discovered:1, client-type=jedis, Jedis cannot follow cache.discovered",
        "cluster.nodes=cahce.discovered:1, client-type=lettuce, Declared services: cache",
        "host=cahce.discovered, client-type=lettuce, Declared services: cache"
    })
    void jedisAndUndeclaredServicesAreRefusedAtStartUp(String hosts, String client, String reason) {
        runner.withPropertyValues("spring.data.redis." + hosts, "spring.data.redis." + client)
                .run(context -> assertThat(context).getFailure().hasMessageContaining(reason));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theClientKeepsEveryOptionThatAMoveDoesNotNeed(boolean cluster) {
        ClientOptions.Builder builder = cluster ? ClusterClientOptions.builder() : ClientOptions.builder();
        ClientOptions given = builder.jsonParser(() -> null)
                .useHashIndexQueue(false)
                .requestQueueSize(7)
                .build();
        RedisConfiguration servers = cluster
                ? new RedisClusterConfiguration(List.of("cache.discovered:6379"))
                : new RedisStandaloneConfiguration("cache.discovered");
        LettuceClientConfiguration client =
                LettuceClientConfiguration.builder().clientOptions(given).build();

        runner.withBean(LettuceConnectionFactory.class, () -> new LettuceConnectionFactory(servers, client))
                .run(context -> assertThat(context.getBean(LettuceConnectionFactory.class)
                                .getRequiredNativeClient()
                                .getOptions())
                        .isNotSameAs(given)
                        .returns(given.getJsonParser(), ClientOptions::getJsonParser)
                        .returns(false, ClientOptions::isUseHashIndexedQueue)
                        .returns(7, ClientOptions::getRequestQueueSize));
    }

    @Test
    void aUrlNeedsNoPort() {
        runner.withPropertyValues("spring.data.redis.url=redis://cache.discovered/2")
                .run(context -> assertThat(context).hasNotFailed());
    }

    @Test
    void aFactoryForAnotherHostKeepsItsResources() {
        runner.run(context -> assertThat(
                        context.getBean(LettuceConnectionFactory.class).getClientResources())
                .isSameAs(context.getBean(ClientResources.class)));
    }
}
