package io.github.dnsdiscovery.spring.internal.rabbitmq;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Hooks into Spring AMQP's connection factories, which are the same on every Boot and in the application's own beans. */
@Configuration(proxyBeanMethods = false)
public final class RabbitConfiguration {
    @Bean
    static RabbitRouting dnsDiscoveryRabbitRouting(ObjectProvider<DiscoveredServices> services) {
        return new RabbitRouting(services::getObject);
    }
}
