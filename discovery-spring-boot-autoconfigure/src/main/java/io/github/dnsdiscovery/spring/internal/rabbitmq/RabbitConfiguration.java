package io.github.dnsdiscovery.spring.internal.rabbitmq;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import org.jspecify.annotations.Nullable;
import org.springframework.amqp.rabbit.connection.AbstractConnectionFactory;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.ImportRuntimeHints;

/** Registers the post-processor for Spring AMQP's connection factories. It works on the factories, and not on Boot's customizers, so that it covers every version of Boot and the application's own beans. */
@Configuration(proxyBeanMethods = false)
@ImportRuntimeHints(RabbitConfiguration.Hints.class)
public final class RabbitConfiguration {
    @Bean
    static RabbitConnectionFactoryPostProcessor dnsDiscoveryRabbitConnectionFactoryPostProcessor(
            ObjectProvider<DiscoveredServices> services) {
        return new RabbitConnectionFactoryPostProcessor(services::getObject);
    }

    static final class Hints implements RuntimeHintsRegistrar {
        @Override
        public void registerHints(RuntimeHints hints, @Nullable ClassLoader classLoader) {
            hints.reflection().registerType(AbstractConnectionFactory.class, type -> type.withField("addresses"));
        }
    }
}
