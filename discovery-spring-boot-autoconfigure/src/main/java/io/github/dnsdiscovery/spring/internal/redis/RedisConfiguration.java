package io.github.dnsdiscovery.spring.internal.redis;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.aot.hint.MemberCategory;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;
import org.springframework.aot.hint.TypeReference;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.ImportRuntimeHints;

/** Registers the post-processor for Spring Data's connection factories. It works on the factories, and not on Boot's customizers, so that it covers every version of Boot and the application's own beans. */
@Configuration(proxyBeanMethods = false)
@ImportRuntimeHints(RedisConfiguration.Hints.class)
public final class RedisConfiguration {
    @Bean
    static RedisConnectionFactoryPostProcessor dnsDiscoveryRedisConnectionFactoryPostProcessor(
            ObjectProvider<DiscoveredServices> services) {
        return new RedisConnectionFactoryPostProcessor(services::getObject);
    }

    static final class Hints implements RuntimeHintsRegistrar {
        @Override
        public void registerHints(RuntimeHints hints, @Nullable ClassLoader classLoader) {
            String lettuce = "org.springframework.data.redis.connection.lettuce.Lettuce";
            for (String type : List.of(
                    "io.lettuce.core.resource.ClientResources",
                    lettuce + "ClientConfiguration",
                    lettuce + "PoolingClientConfiguration")) {
                hints.proxies().registerJdkProxy(TypeReference.of(type));
                hints.reflection().registerType(TypeReference.of(type), MemberCategory.INVOKE_PUBLIC_METHODS);
            }
            hints.reflection()
                    .registerType(
                            TypeReference.of(lettuce + "ConnectionFactory"),
                            type -> type.withField(RedisConnectionFactoryPostProcessor.CLIENT_FIELD)
                                    .withField(RedisConnectionFactoryPostProcessor.SERVERS_FIELD));
        }
    }
}
