package io.github.dnsdiscovery.spring.internal.jdbc;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.routing.UnservedClientException;
import java.lang.reflect.Method;
import java.util.List;
import java.util.function.Supplier;
import javax.sql.DataSource;
import liquibase.integration.spring.SpringLiquibase;
import org.flywaydb.core.Flyway;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.util.ClassUtils;

/** Finds each data source whose URL names a service, and has it follow that service or refuses it. */
final class DataSourceRouting implements BeanPostProcessor {
    private static final boolean HIKARI = isPresent("com.zaxxer.hikari.HikariConfig");
    private static final boolean SPRING_JDBC = isPresent("org.springframework.jdbc.datasource.SimpleDriverDataSource");
    private static final boolean FLYWAY = isPresent("org.flywaydb.core.Flyway");
    private static final boolean LIQUIBASE = isPresent("liquibase.integration.spring.SpringLiquibase");

    private final Supplier<DiscoveredServices> services;

    DataSourceRouting(Supplier<DiscoveredServices> services) {
        this.services = services;
    }

    private static boolean isPresent(String className) {
        return ClassUtils.isPresent(className, DataSourceRouting.class.getClassLoader());
    }

    /** After Boot has bound the pool's properties, and before a migration runs or a tracing library wraps the pool. */
    @Override
    public Object postProcessBeforeInitialization(Object bean, String name) {
        if (FLYWAY && bean instanceof Flyway flyway) {
            route(flyway.getConfiguration().getDataSource());
        } else if (LIQUIBASE && bean instanceof SpringLiquibase liquibase) {
            route(liquibase.getDataSource());
        } else {
            route(bean);
        }
        return bean;
    }

    /** Some know their URL or their targets only now. */
    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (bean instanceof DataSource) {
            route(bean);
        }
        return bean;
    }

    private void route(@Nullable Object candidate) {
        // A call on a scoped proxy would create its target, which comes here by itself.
        if (candidate == null
                || AopUtils.isAopProxy(candidate)
                || (HIKARI && HikariPools.route(candidate, services))
                || !(candidate instanceof DataSource source)) {
            return;
        }
        if (SPRING_JDBC) {
            if (SpringDataSources.route(source, services)) {
                return;
            }
            SpringDataSources.wrappedBy(source).forEach(this::route);
        }
        refuseIfNamed(source);
    }

    private static void refuseIfNamed(DataSource source) {
        for (String getter : List.of("getUrl", "getURL", "getJdbcUrl")) {
            String name = ServiceUrl.serviceIn(call(source, getter));
            if (name != null) {
                throw new UnservedClientException(
                        "The data source " + source.getClass().getName(),
                        name,
                        "Use HikariCP, which is Boot's default pool.");
            }
        }
    }

    private static @Nullable Object call(DataSource source, String getter) {
        Method method = ClassUtils.getMethodIfAvailable(source.getClass(), getter, new Class<?>[0]);
        try {
            return method == null ? null : method.invoke(source);
        } catch (ReflectiveOperationException | RuntimeException unreadable) {
            return null;
        }
    }
}
