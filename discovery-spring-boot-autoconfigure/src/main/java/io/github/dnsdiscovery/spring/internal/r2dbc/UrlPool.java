package io.github.dnsdiscovery.spring.internal.r2dbc;

import static java.util.Map.entry;

import io.r2dbc.pool.ConnectionPool;
import io.r2dbc.pool.ConnectionPoolConfiguration;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.ConnectionFactoryOptions;
import io.r2dbc.spi.Option;
import io.r2dbc.spi.ValidationDepth;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;

/** Boot makes the pool of an {@code r2dbc:pool:} URL before any decorator runs, and a pool does not give its settings. So it is made again. */
final class UrlPool {
    private static final String CREATE_TIME = "maxCreateConnectionTime";

    private UrlPool() {}

    /** By name, since the pool is optional. */
    static boolean isPool(Object factory) {
        return factory.getClass().getName().equals("io.r2dbc.pool.ConnectionPool");
    }

    static @Nullable Duration maxCreateConnectionTime(ConnectionFactoryOptions options) {
        Object value = options.getValue(Option.valueOf(CREATE_TIME));
        return value == null ? null : time(value);
    }

    /** Boot has already checked the values. */
    static ConnectionFactory replace(
            ConnectionFactory unused, ConnectionFactoryOptions options, ConnectionFactory routed) {
        // First, since it may hold the pool's name in JMX.
        ((ConnectionPool) unused).disposeLater().subscribe();
        ConnectionPoolConfiguration.Builder pool = ConnectionPoolConfiguration.builder(routed);
        Map.<String, Consumer<Object>>ofEntries(
                        entry("acquireRetry", value -> pool.acquireRetry(number(value))),
                        entry("backgroundEvictionInterval", value -> pool.backgroundEvictionInterval(time(value))),
                        entry("initialSize", value -> pool.initialSize(number(value))),
                        entry("maxAcquireTime", value -> pool.maxAcquireTime(time(value))),
                        entry(CREATE_TIME, value -> pool.maxCreateConnectionTime(time(value))),
                        entry("maxIdleTime", value -> pool.maxIdleTime(time(value))),
                        entry("maxLifeTime", value -> pool.maxLifeTime(time(value))),
                        entry("maxSize", value -> pool.maxSize(number(value))),
                        entry("maxValidationTime", value -> pool.maxValidationTime(time(value))),
                        entry("minIdle", value -> pool.minIdle(number(value))),
                        entry("poolName", value -> pool.name(value.toString())),
                        entry("postAllocate", value -> pool.postAllocate(hook(value))),
                        entry("preRelease", value -> pool.preRelease(hook(value))),
                        entry("registerJmx", value -> pool.registerJmx(Boolean.parseBoolean(value.toString()))),
                        entry(
                                "validationDepth",
                                value -> pool.validationDepth(
                                        ValidationDepth.valueOf(value.toString().toUpperCase(Locale.ROOT)))),
                        entry("validationQuery", value -> pool.validationQuery(value.toString())))
                .forEach((name, setter) -> {
                    Object value = options.getValue(Option.valueOf(name));
                    if (value != null) {
                        setter.accept(value);
                    }
                });
        return new ConnectionPool(pool.build());
    }

    private static int number(Object value) {
        return Integer.parseInt(value.toString());
    }

    private static Duration time(Object value) {
        return Duration.parse(value.toString());
    }

    @SuppressWarnings("unchecked")
    private static Function<Connection, Publisher<Void>> hook(Object value) {
        return (Function<Connection, Publisher<Void>>) value;
    }
}
