package io.github.dnsdiscovery.spring.autoconfigure;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.redis.RedisConfiguration;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Import;

/**
 * Routes the connections of each Lettuce connection factory whose host, Sentinel or cluster seed is {@code
 * NAME.discovered} to that service.
 */
@AutoConfiguration(after = DiscoveryAutoConfiguration.class)
@ConditionalOnClass(name = "org.springframework.data.redis.connection.RedisConnectionFactory")
@ConditionalOnBean(DiscoveredServices.class)
@Import(RedisConfiguration.class)
public final class DiscoveryRedisAutoConfiguration {
    DiscoveryRedisAutoConfiguration() {}
}
