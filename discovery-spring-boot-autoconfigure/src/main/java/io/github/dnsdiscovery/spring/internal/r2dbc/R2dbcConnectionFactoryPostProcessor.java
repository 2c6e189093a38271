package io.github.dnsdiscovery.spring.internal.r2dbc;

import static io.r2dbc.spi.ConnectionFactoryOptions.HOST;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.routing.NonHttpServices;
import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import io.github.dnsdiscovery.spring.internal.routing.UnsupportedClientException;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.ConnectionFactoryOptions;
import io.r2dbc.spi.Wrapped;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.scope.ScopedObject;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.r2dbc.ConnectionFactoryDecorator;
import org.springframework.boot.r2dbc.OptionsCapableConnectionFactory;
import org.springframework.core.PriorityOrdered;
import org.springframework.core.env.Environment;
import org.springframework.util.StringUtils;

/**
 * Routes each connection factory whose host names a service, or stops start-up if that factory cannot be routed. It is
 * the innermost of Spring Boot's decorators, and it also checks the factory beans that were created without them.
 */
final class R2dbcConnectionFactoryPostProcessor
        implements ConnectionFactoryDecorator, BeanPostProcessor, PriorityOrdered {

    /** What may precede a host, in a list of hosts or in the description of PostgreSQL's factory. */
    private static final Pattern BEFORE_HOST = Pattern.compile("(?is)|.*(,|host=')");

    private static final int MAX_LAYERS = 20;

    private final Supplier<DiscoveredServices> services;
    private final Environment environment;

    R2dbcConnectionFactoryPostProcessor(Supplier<DiscoveredServices> services, Environment environment) {
        this.services = services;
        this.environment = environment;
    }

    /** Returns the factory and everything that it wraps, outermost first. */
    static List<Object> layersOf(ConnectionFactory factory) {
        return Stream.<Object>iterate(
                        factory, Objects::nonNull, layer -> layer instanceof Wrapped<?> outer ? outer.unwrap() : null)
                .limit(MAX_LAYERS)
                .toList();
    }

    static boolean isRouted(ConnectionFactory factory) {
        return layersOf(factory).stream().anyMatch(RoutedConnectionFactory.class::isInstance);
    }

    /**
     * Returns the service that the factory's host names, or null if there is none or the factory is already routed. A
     * driver's own factory does not expose its options, but PostgreSQL's shows its host in {@code toString()}.
     */
    private static @Nullable String unroutedServiceOf(ConnectionFactory factory) {
        if (isRouted(factory)) {
            return null;
        }
        OptionsCapableConnectionFactory withOptions = OptionsCapableConnectionFactory.unwrapFrom(factory);
        List<Object> layers = layersOf(factory);
        String hosts = String.valueOf(
                withOptions != null ? withOptions.getOptions().getValue(HOST) : layers.get(layers.size() - 1));
        for (ServiceHosts.Match host : ServiceHosts.find(hosts)) {
            if (BEFORE_HOST.matcher(hosts).region(0, host.start()).matches()) {
                return host.name();
            }
        }
        return null;
    }

    @Override
    public ConnectionFactory decorate(ConnectionFactory given) {
        String name = unroutedServiceOf(given);
        OptionsCapableConnectionFactory withOptions = OptionsCapableConnectionFactory.unwrapFrom(given);
        if (name == null || withOptions == null) {
            return given;
        }
        DiscoveredService service = services.get().get(name);
        ConnectionFactoryOptions options = withOptions.getOptions();
        R2dbcDriver driver = R2dbcDriver.of(options, name);
        rejectSeparateLoginForScripts(name);
        NonHttpServices.claim(service);
        boolean pooled = UrlConnectionPool.isPool(given);
        Duration maxCreateTime = pooled ? UrlConnectionPool.maxCreateTime(options) : maxCreateTimeOfBootsPool();
        ConnectionFactory routed = new OptionsCapableConnectionFactory(
                options,
                new RoutedConnectionFactory(
                        ClientRouter.of(service), driver, withOptions.getMetadata(), maxCreateTime));
        return pooled ? UrlConnectionPool.rebuild(given, options, routed) : routed;
    }

    private Duration maxCreateTimeOfBootsPool() {
        return Binder.get(environment)
                .bind("spring.r2dbc.pool.max-create-connection-time", Duration.class)
                .orElseGet(() -> Duration.ZERO);
    }

    /**
     * Boot would run the scripts on a copy of its factory, which it creates without decorators and which is therefore not
     * routed.
     */
    private void rejectSeparateLoginForScripts(String name) {
        if (environment.getProperty("spring.sql.init.mode", "").equalsIgnoreCase("always")
                && StringUtils.hasText(environment.getProperty("spring.sql.init.username"))
                && StringUtils.hasText(environment.getProperty("spring.sql.init.password"))
                && ServiceHosts.find(environment.getProperty("spring.r2dbc.url", "")).stream()
                        .anyMatch(host -> host.name().equalsIgnoreCase(name))) {
            throw new UnsupportedClientException(
                    "An R2DBC login for spring.sql.init",
                    name,
                    "Leave out spring.sql.init.username and spring.sql.init.password, or run the scripts with Flyway or Liquibase on a JDBC URL.");
        }
    }

    /**
     * Routes a factory bean that comes straight from Boot's builder. One that the application has wrapped or pooled by
     * itself cannot be rebuilt around a routed factory, so it is rejected.
     */
    @Override
    public Object postProcessAfterInitialization(Object bean, String beanName) {
        if (bean instanceof ScopedObject) {
            // A call on a scoped proxy would create its target, which is post-processed by itself.
            return bean;
        }
        if (bean instanceof OptionsCapableConnectionFactory undecorated) {
            return decorate(undecorated);
        }
        String name = bean instanceof ConnectionFactory factory ? unroutedServiceOf(factory) : null;
        if (name != null) {
            throw new UnsupportedClientException(
                    "The connection factory '" + beanName + "'",
                    name,
                    "Inject List<ConnectionFactoryDecorator>, and create the factory with ConnectionFactoryBuilder.withUrl(url).decorators(decorators).build().");
        }
        return bean;
    }

    @Override
    public int getOrder() {
        return LOWEST_PRECEDENCE;
    }
}
