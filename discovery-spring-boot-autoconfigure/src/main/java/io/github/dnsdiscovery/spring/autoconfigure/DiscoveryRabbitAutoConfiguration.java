package io.github.dnsdiscovery.spring.autoconfigure;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.rabbitmq.RabbitConfiguration;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Import;

/**
 * Routes the connections of each RabbitMQ connection factory whose host or address is {@code NAME.discovered} to that
 * service.
 */
@AutoConfiguration(after = DiscoveryAutoConfiguration.class)
@ConditionalOnClass(name = "org.springframework.amqp.rabbit.connection.AbstractConnectionFactory")
@ConditionalOnBean(DiscoveredServices.class)
@Import(RabbitConfiguration.class)
public final class DiscoveryRabbitAutoConfiguration {
    DiscoveryRabbitAutoConfiguration() {}
}
