package io.github.dnsdiscovery.spring.internal.jdbc;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.routing.EnvironmentScanner;
import io.github.dnsdiscovery.spring.internal.routing.NonHttpServices;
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
 * Finds each data source whose URL names a service, and gives it {@link DiscoveredDriver} in place of the real driver.
 * A data source that cannot be routed stops start-up. This post-processor is {@link PriorityOrdered}, so that it also
 * sees the pools that other post-processors depend on.
 */
final class DataSourcePostProcessor
        implements BeanPostProcessor, PriorityOrdered, SmartInitializingSingleton, DisposableBean {

    private static final boolean HIKARI_PRESENT = isPresent("com.zaxxer.hikari.HikariConfig");
    private static final boolean SPRING_JDBC_PRESENT =
            isPresent("org.springframework.jdbc.datasource.SimpleDriverDataSource");
    private static final boolean FLYWAY_PRESENT = isPresent("org.flywaydb.core.Flyway");
    private static final boolean LIQUIBASE_PRESENT = isPresent("liquibase.integration.spring.SpringLiquibase");

    private final JdbcContext context;

    DataSourcePostProcessor(Supplier<DiscoveredServices> services, Environment environment) throws SQLException {
        this.context = new JdbcContext(services);
        // A pool that starts before it is a bean, or is never one, gets its driver from DriverManager.
        EnvironmentScanner.valuesWithServiceHosts(environment).values().stream()
                .filter(value -> value.startsWith("jdbc:") && ServiceUrl.serviceIn(value) != null)
                .forEach(DriverRegistration::takePrecedenceFor);
    }

    private static boolean isPresent(String className) {
        return ClassUtils.isPresent(className, DataSourcePostProcessor.class.getClassLoader());
    }

    /**
     * Runs after Boot has bound the pool's properties, and before a migration runs or a tracing library wraps the pool.
     */
    @Override
    public Object postProcessBeforeInitialization(Object bean, String name) {
        if (FLYWAY_PRESENT && bean instanceof Flyway flyway) {
            route(flyway.getConfiguration().getDataSource());
        } else if (LIQUIBASE_PRESENT && bean instanceof SpringLiquibase liquibase) {
            route(liquibase.getDataSource());
        } else {
            route(bean);
        }
        return bean;
    }

    /** Looks at a data source again, because some have their URL or their targets only after initialization. */
    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (bean instanceof DataSource) {
            route(bean);
        }
        return bean;
    }

    private void route(@Nullable Object candidate) {
        if (AopUtils.isAopProxy(candidate)) {
            // A call on a scoped proxy would create its target, which is post-processed by itself.
            return;
        }
        if (HIKARI_PRESENT && candidate instanceof HikariConfig config) {
            routeHikari(config);
        } else if (candidate instanceof DataSource source) {
            routeOther(source);
        }
    }

    private void routeOther(DataSource source) {
        List<DataSource> targets = SPRING_JDBC_PRESENT ? SpringDataSources.targetsOf(source) : null;
        if (targets != null) {
            targets.forEach(this::route);
        } else if (SPRING_JDBC_PRESENT && source instanceof SimpleDriverDataSource simple) {
            if (registerUrl(simple.getUrl(), simple.getDriver(), simple.getConnectionProperties())) {
                simple.setDriver(new DiscoveredDriver(context));
            }
        } else if (SPRING_JDBC_PRESENT && source instanceof DriverManagerDataSource simple) {
            registerUrl(simple.getUrl(), null, simple.getConnectionProperties());
        } else {
            rejectIfUrlNamesService(source);
            if (HIKARI_PRESENT) {
                route(unwrapHikari(source));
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
                                "A HikariCP pool with a dataSourceClassName",
                                name,
                                "Remove the dataSourceClassName (spring.datasource.hikari.data-source-class-name), and set a jdbcUrl (spring.datasource.url).");
                    });
            return;
        }
        String service = ServiceUrl.serviceIn(config.getJdbcUrl());
        if (config.getDataSource() != null || service == null) {
            route(config.getDataSource());
            return;
        }
        String driverClass = config.getDriverClassName();
        boolean namesRealDriver = driverClass != null && !driverClass.equals(DiscoveredDriver.class.getName());
        boolean started = config instanceof HikariDataSource pool && pool.getHikariPoolMXBean() != null;
        if (namesRealDriver && started) {
            throw new UnsupportedClientException(
                    "A HikariCP pool that names its driver class and starts before it is a bean",
                    service,
                    UnsupportedClientException.EAGER_POOL_ACTION);
        }
        Driver realDriver = null;
        if (namesRealDriver) {
            realDriver = (Driver) BeanUtils.instantiateClass(ClassUtils.resolveClassName(driverClass, null));
        }
        registerUrl(config.getJdbcUrl(), realDriver, properties);
        if (!started) {
            config.setDriverClassName(DiscoveredDriver.class.getName());
        }
        if (config instanceof HikariDataSource pool) {
            context.addPool(new HikariPoolAdapter(pool));
        }
    }

    /** Prepares the service and the drivers for a URL, and returns true. Returns false if the URL names no service. */
    private boolean registerUrl(@Nullable String url, @Nullable Driver realDriver, @Nullable Properties properties) {
        ServiceUrl serviceUrl = ServiceUrl.parse(url);
        if (url == null || serviceUrl == null) {
            return false;
        }
        DiscoveredService service = context.service(serviceUrl.serviceName());
        NonHttpServices.claim(service);
        DriverRegistration.takePrecedenceFor(url);
        if (realDriver != null && !(realDriver instanceof DiscoveredDriver)) {
            context.setRealDriver(url, realDriver);
        }
        DriverSettings settings =
                new DriverSettings(serviceUrl, Objects.requireNonNullElseGet(properties, Properties::new));
        // The router learns here that it serves a database, because a pool may make its first connection much later.
        var unused = settings.dialerFor(ClientRouter.of(service));
        return true;
    }

    private static @Nullable Object unwrapHikari(DataSource wrapper) {
        try {
            return wrapper.isWrapperFor(HikariDataSource.class) ? wrapper.unwrap(HikariDataSource.class) : null;
        } catch (SQLException | RuntimeException notReady) {
            return null;
        }
    }

    private static void rejectIfUrlNamesService(DataSource source) {
        for (String getter : List.of("getUrl", "getURL", "getJdbcUrl")) {
            String name = ServiceUrl.serviceIn(invokeGetter(source, getter));
            if (name != null) {
                throw new UnsupportedClientException(
                        "The data source " + source.getClass().getName(),
                        name,
                        "Use HikariCP, which is Spring Boot's default pool (spring.datasource.type=com.zaxxer.hikari.HikariDataSource).");
            }
        }
    }

    private static @Nullable Object invokeGetter(DataSource source, String getter) {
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
        context.onStarted();
    }

    @Override
    public void destroy() throws SQLException {
        context.close();
    }
}
