package io.github.dnsdiscovery.spring.autoconfigure;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.r2dbc.R2dbcConfiguration;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Import;

/** Routes the connections of each R2DBC connection factory whose host is {@code NAME.discovered} to that service. */
@AutoConfiguration(
        after = DiscoveryAutoConfiguration.class,
        // Boot's proxy decorator has the same order as the starter's, so the order of their bean definitions decides
        // between them.
        afterName = {
            "org.springframework.boot.autoconfigure.r2dbc.R2dbcProxyAutoConfiguration",
            "org.springframework.boot.r2dbc.autoconfigure.R2dbcProxyAutoConfiguration"
        })
@ConditionalOnClass(
        name = {
            "io.r2dbc.spi.ConnectionFactory",
            "org.springframework.boot.r2dbc.ConnectionFactoryDecorator",
            "reactor.core.publisher.Mono"
        })
@ConditionalOnBean(DiscoveredServices.class)
@Import(R2dbcConfiguration.class)
public final class DiscoveryR2dbcAutoConfiguration {
    DiscoveryR2dbcAutoConfiguration() {}
}
