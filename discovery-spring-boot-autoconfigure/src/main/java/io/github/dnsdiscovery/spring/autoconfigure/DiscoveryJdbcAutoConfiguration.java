package io.github.dnsdiscovery.spring.autoconfigure;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.jdbc.JdbcConfiguration;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.context.annotation.Condition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Import;
import org.springframework.core.type.AnnotatedTypeMetadata;
import org.springframework.util.ClassUtils;

/** Makes each HikariCP pool whose URL has the host {@code NAME.discovered} follow that service. */
@AutoConfiguration(after = DiscoveryAutoConfiguration.class)
@Conditional(DiscoveryJdbcAutoConfiguration.OnJdbc.class)
@ConditionalOnBean(DiscoveredServices.class)
@Import(JdbcConfiguration.class)
public final class DiscoveryJdbcAutoConfiguration {
    DiscoveryJdbcAutoConfiguration() {}

    static final class OnJdbc implements Condition {
        @Override
        public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
            return ClassUtils.isPresent("com.zaxxer.hikari.HikariConfig", context.getClassLoader())
                    || ClassUtils.isPresent("org.springframework.jdbc.core.JdbcTemplate", context.getClassLoader());
        }
    }
}
