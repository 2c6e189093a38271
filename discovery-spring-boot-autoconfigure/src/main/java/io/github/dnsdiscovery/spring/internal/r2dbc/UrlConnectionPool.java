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
import org.reactivestreams.Publisher;

/**
 * Rebuilds the pool of an {@code r2dbc:pool:} URL around a routed factory. Boot creates that pool before any decorator
 * runs, and a pool does not expose its settings, so they are read from the URL's options again.
 */
final class UrlConnectionPool {
    private static final String MAX_CREATE_TIME_OPTION = "maxCreateConnectionTime";

    private UrlConnectionPool() {}

    /** Compares the class by name, because {@code r2dbc-pool} is optional. */
    static boolean isPool(Object factory) {
        return factory.getClass().getName().equals("io.r2dbc.pool.ConnectionPool");
    }

    /** Returns zero if the URL sets no limit. */
    static Duration maxCreateTime(ConnectionFactoryOptions options) {
        Object value = options.getValue(Option.valueOf(MAX_CREATE_TIME_OPTION));
        return value == null ? Duration.ZERO : toDuration(value);
    }

    /**
     * Disposes of the original pool and returns a new one. The options are valid, since the original was built from them.
     */
    static ConnectionFactory rebuild(
            ConnectionFactory original, ConnectionFactoryOptions options, ConnectionFactory routed) {
        // The original goes first, because it may have registered the pool's name in JMX.
        ((ConnectionPool) original).disposeLater().subscribe();
        ConnectionPoolConfiguration.Builder pool = ConnectionPoolConfiguration.builder(routed);
        Map.<String, Consumer<Object>>ofEntries(
                        entry("acquireRetry", value -> pool.acquireRetry(toInt(value))),
                        entry(
                                "backgroundEvictionInterval",
                                value -> pool.backgroundEvictionInterval(toDuration(value))),
                        entry("initialSize", value -> pool.initialSize(toInt(value))),
                        entry("maxAcquireTime", value -> pool.maxAcquireTime(toDuration(value))),
                        entry(MAX_CREATE_TIME_OPTION, value -> pool.maxCreateConnectionTime(toDuration(value))),
                        entry("maxIdleTime", value -> pool.maxIdleTime(toDuration(value))),
                        entry("maxLifeTime", value -> pool.maxLifeTime(toDuration(value))),
                        entry("maxSize", value -> pool.maxSize(toInt(value))),
                        entry("maxValidationTime", value -> pool.maxValidationTime(toDuration(value))),
                        entry("minIdle", value -> pool.minIdle(toInt(value))),
                        entry("poolName", value -> pool.name(value.toString())),
                        entry("postAllocate", value -> pool.postAllocate(toCallback(value))),
                        entry("preRelease", value -> pool.preRelease(toCallback(value))),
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

    private static int toInt(Object value) {
        return Integer.parseInt(value.toString());
    }

    private static Duration toDuration(Object value) {
        return Duration.parse(value.toString());
    }

    @SuppressWarnings("unchecked")
    private static Function<Connection, Publisher<Void>> toCallback(Object value) {
        return (Function<Connection, Publisher<Void>>) value;
    }
}
