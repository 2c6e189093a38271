package io.github.dnsdiscovery.spring.autoconfigure;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.jdbc.JdbcConfiguration;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.context.annotation.Import;

/** Routes the connections of each HikariCP pool whose URL has the host {@code NAME.discovered} to that service. */
@AutoConfiguration(after = DiscoveryAutoConfiguration.class)
@ConditionalOnAnyClass({"com.zaxxer.hikari.HikariConfig", "org.springframework.jdbc.core.JdbcTemplate"})
@ConditionalOnBean(DiscoveredServices.class)
@Import(JdbcConfiguration.class)
public final class DiscoveryJdbcAutoConfiguration {
    DiscoveryJdbcAutoConfiguration() {}
}
