package io.github.dnsdiscovery.spring.internal.r2dbc;

import static io.r2dbc.spi.ConnectionFactoryOptions.HOST;
import static java.util.Objects.requireNonNullElse;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.routing.NonHttpServices;
import io.github.dnsdiscovery.spring.internal.routing.UnsupportedClientException;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.ConnectionFactoryOptions;
import io.r2dbc.spi.Wrapped;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.regex.Matcher;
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

/** Finds each connection factory whose host names a service, and has it follow that service or refuses it. It is the innermost decorator. */
final class R2dbcConnectionFactoryPostProcessor
        implements ConnectionFactoryDecorator, BeanPostProcessor, PriorityOrdered {
    private static final Pattern SERVICE = Pattern.compile("(?i)(?:^|,|host=')([\\w-]+)\\.discovered\\.?(?:[:,']|$)");
    private static final int MOST_LAYERS = 20;

    private final Supplier<DiscoveredServices> services;
    private final Environment environment;

    R2dbcConnectionFactoryPostProcessor(Supplier<DiscoveredServices> services, Environment environment) {
        this.services = services;
        this.environment = environment;
    }

    /** From the outside in. */
    static List<Object> layersOf(ConnectionFactory factory) {
        return Stream.<Object>iterate(
                        factory, Objects::nonNull, layer -> layer instanceof Wrapped<?> outer ? outer.unwrap() : null)
                .limit(MOST_LAYERS)
                .toList();
    }

    static boolean follows(ConnectionFactory factory) {
        return layersOf(factory).stream().anyMatch(RoutedFactory.class::isInstance);
    }

    /** A driver's own factory gives no options, but PostgreSQL's describes itself. */
    private static @Nullable String unfollowedService(ConnectionFactory factory) {
        OptionsCapableConnectionFactory known = OptionsCapableConnectionFactory.unwrapFrom(factory);
        List<Object> layers = layersOf(factory);
        Matcher host = SERVICE.matcher(
                String.valueOf(known != null ? known.getOptions().getValue(HOST) : layers.get(layers.size() - 1)));
        return host.find() && !follows(factory) ? host.group(1) : null;
    }

    @Override
    public ConnectionFactory decorate(ConnectionFactory given) {
        String name = unfollowedService(given);
        OptionsCapableConnectionFactory known = OptionsCapableConnectionFactory.unwrapFrom(given);
        if (name == null || known == null) {
            return given;
        }
        DiscoveredService service = services.get().get(name);
        ConnectionFactoryOptions options = known.getOptions();
        Driver driver = Driver.of(options, name);
        refuseOwnLoginForScripts(name);
        NonHttpServices.claim(service);
        boolean pooled = UrlPool.isPool(given);
        Duration createTime = pooled
                ? UrlPool.maxCreateConnectionTime(options)
                : Binder.get(environment)
                        .bind("spring.r2dbc.pool.max-create-connection-time", Duration.class)
                        .orElse(null);
        ConnectionFactory routed = new OptionsCapableConnectionFactory(
                options,
                new RoutedFactory(
                        ClientRouter.of(service),
                        driver,
                        known.getMetadata(),
                        requireNonNullElse(createTime, Duration.ZERO)));
        return pooled ? UrlPool.replace(given, options, routed) : routed;
    }

    /** Boot would run them on a copy of its factory, which it makes without decorators. */
    private void refuseOwnLoginForScripts(String name) {
        if (environment.getProperty("spring.sql.init.mode", "").equalsIgnoreCase("always")
                && StringUtils.hasText(environment.getProperty("spring.sql.init.username"))
                && StringUtils.hasText(environment.getProperty("spring.sql.init.password"))
                && environment.getProperty("spring.r2dbc.url", "").contains(name + ".discovered")) {
            throw new UnsupportedClientException(
                    "An R2DBC login for spring.sql.init",
                    name,
                    "Leave out its username and password, or run the scripts with Flyway or Liquibase, on a JDBC URL.");
        }
    }

    /** What the application has wrapped or pooled by itself cannot be made again around another factory. */
    @Override
    public Object postProcessAfterInitialization(Object bean, String beanName) {
        if (bean instanceof ScopedObject) {
            // Any call would make its target, which comes by here itself.
            return bean;
        }
        if (bean instanceof OptionsCapableConnectionFactory bare) {
            return decorate(bare);
        }
        String name = bean instanceof ConnectionFactory factory ? unfollowedService(factory) : null;
        if (name != null) {
            throw new UnsupportedClientException(
                    "The connection factory '" + beanName + "'",
                    name,
                    "Inject List<ConnectionFactoryDecorator>, and make it with ConnectionFactoryBuilder.withUrl(url).decorators(decorators).build().");
        }
        return bean;
    }

    @Override
    public int getOrder() {
        return LOWEST_PRECEDENCE;
    }
}
