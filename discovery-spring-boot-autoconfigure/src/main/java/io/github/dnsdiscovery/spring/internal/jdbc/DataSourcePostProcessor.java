package io.github.dnsdiscovery.spring.internal.jdbc;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.routing.NonHttpServices;
import io.github.dnsdiscovery.spring.internal.routing.Settings;
import io.github.dnsdiscovery.spring.internal.routing.UnsupportedClientException;
import java.lang.reflect.Method;
import java.sql.Driver;
import java.sql.SQLException;
import java.util.List;
import java.util.Objects;
import java.util.Properties;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.sql.DataSource;
import liquibase.integration.spring.SpringLiquibase;
import org.flywaydb.core.Flyway;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.BeanUtils;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.core.PriorityOrdered;
import org.springframework.core.env.Environment;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.jdbc.datasource.SimpleDriverDataSource;
import org.springframework.util.ClassUtils;

/**
 * Finds each data source whose URL names a service. One that has chosen the real driver is given ours, or is refused. It
 * has priority, so that it also sees the pools which other post-processors depend on.
 */
final class DataSourcePostProcessor
        implements BeanPostProcessor, PriorityOrdered, SmartInitializingSingleton, DisposableBean {

    private static final boolean HIKARI = isPresent("com.zaxxer.hikari.HikariConfig");
    private static final boolean SPRING_JDBC = isPresent("org.springframework.jdbc.datasource.SimpleDriverDataSource");
    private static final boolean FLYWAY = isPresent("org.flywaydb.core.Flyway");
    private static final boolean LIQUIBASE = isPresent("liquibase.integration.spring.SpringLiquibase");

    private final JdbcApplication application;

    DataSourcePostProcessor(Supplier<DiscoveredServices> services, Environment environment) throws SQLException {
        this.application = new JdbcApplication(services);
        // For the pools that start before they are beans, or never are.
        Settings.namingServices(environment).values().stream()
                .filter(value -> value.startsWith("jdbc:") && ServiceUrl.serviceIn(value) != null)
                .forEach(DriverRegistration::goAheadFor);
    }

    private static boolean isPresent(String className) {
        return ClassUtils.isPresent(className, DataSourcePostProcessor.class.getClassLoader());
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
        if (HIKARI && candidate instanceof HikariConfig config && !AopUtils.isAopProxy(config)) {
            routeHikari(config);
        }
        // A call on a scoped proxy would create its target, which comes here by itself.
        else if (candidate instanceof DataSource source && !AopUtils.isAopProxy(source)) {
            List<DataSource> inner = SPRING_JDBC ? SpringDataSources.wrappedBy(source) : null;
            if (inner != null) {
                inner.forEach(this::route);
            } else if (SPRING_JDBC && source instanceof SimpleDriverDataSource simple) {
                if (follow(simple.getUrl(), simple.getDriver(), simple.getConnectionProperties())) {
                    simple.setDriver(new DiscoveredDriver(application));
                }
            } else if (SPRING_JDBC && source instanceof DriverManagerDataSource simple) {
                follow(simple.getUrl(), null, simple.getConnectionProperties());
            } else {
                refuseIfNamed(source);
                route(HIKARI ? poolInside(source) : null);
            }
        }
    }

    private void routeHikari(HikariConfig config) {
        Properties properties = config.getDataSourceProperties();
        if (config.getDataSourceClassName() != null) {
            Stream.of(config.getJdbcUrl(), properties.get("url"), properties.get("URL"), properties.get("serverName"))
                    .map(ServiceUrl::serviceIn)
                    .filter(Objects::nonNull)
                    .forEach(name -> {
                        throw new UnsupportedClientException(
                                "A HikariCP pool with a dataSourceClassName", name, "Give it a jdbcUrl instead.");
                    });
            return;
        }
        String service = ServiceUrl.serviceIn(config.getJdbcUrl());
        if (config.getDataSource() != null || service == null) {
            route(config.getDataSource());
            return;
        }
        String chosen = config.getDriverClassName();
        boolean choseReal = chosen != null && !chosen.equals(DiscoveredDriver.class.getName());
        if (choseReal && config instanceof HikariDataSource pool && pool.getHikariPoolMXBean() != null) {
            throw new UnsupportedClientException(
                    "A HikariCP pool that names its driver class and starts before it is a bean",
                    service,
                    UnsupportedClientException.EAGER_POOL_CURE);
        }
        follow(
                config.getJdbcUrl(),
                choseReal ? (Driver) BeanUtils.instantiateClass(ClassUtils.resolveClassName(chosen, null)) : null,
                properties);
        if (!(config instanceof HikariDataSource pool && pool.getHikariPoolMXBean() != null)) {
            config.setDriverClassName(DiscoveredDriver.class.getName());
        }
        if (config instanceof HikariDataSource pool) {
            application.add(new HikariPool(pool));
        }
    }

    /** Says whether the URL names a service, whose addresses are then kept from now on. */
    private boolean follow(@Nullable String url, @Nullable Driver chosen, @Nullable Properties properties) {
        ServiceUrl named = ServiceUrl.parse(url);
        if (url == null || named == null) {
            return false;
        }
        DiscoveredService service = application.service(named.serviceName());
        NonHttpServices.claim(service);
        DriverRegistration.goAheadFor(url);
        if (chosen != null && !(chosen instanceof DiscoveredDriver)) {
            application.drivers.put(url, chosen);
        }
        DriverSettings settings = new DriverSettings(named, Objects.requireNonNullElseGet(properties, Properties::new));
        // A pool may connect much later, and the router is to know the kind of client from start-up on.
        var unused = JdbcConnector.dialerFor(ClientRouter.of(service), settings);
        return true;
    }

    private static @Nullable Object poolInside(DataSource wrapper) {
        try {
            return wrapper.isWrapperFor(HikariDataSource.class) ? wrapper.unwrap(HikariDataSource.class) : null;
        } catch (SQLException | RuntimeException notReady) {
            return null;
        }
    }

    private static void refuseIfNamed(DataSource source) {
        for (String getter : List.of("getUrl", "getURL", "getJdbcUrl")) {
            String name = ServiceUrl.serviceIn(call(source, getter));
            if (name != null) {
                throw new UnsupportedClientException(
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

    @Override
    public int getOrder() {
        return LOWEST_PRECEDENCE;
    }

    @Override
    public void afterSingletonsInstantiated() {
        application.started();
    }

    @Override
    public void destroy() throws SQLException {
        application.close();
    }
}
