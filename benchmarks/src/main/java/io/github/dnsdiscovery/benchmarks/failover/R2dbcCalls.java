package io.github.dnsdiscovery.benchmarks.failover;

import java.util.function.BooleanSupplier;
import org.springframework.boot.r2dbc.ConnectionFactoryBuilder;
import org.springframework.boot.r2dbc.ConnectionFactoryDecorator;
import org.springframework.context.ApplicationContext;
import org.springframework.r2dbc.core.DatabaseClient;

/** Writes through an R2DBC pool, whose defaults are Boot's. It is no bean, or Boot would make no DataSource. */
final class R2dbcCalls {
    /** The driver has no timeout for a reply, so only the pool's check finds a silent server. */
    static final String TUNING =
            "?connectTimeout=PT1S&tcpKeepAlive=true&maxLifeTime=PT30S&validationDepth=remote&maxValidationTime=PT1S";

    private R2dbcCalls() {}

    static BooleanSupplier to(String hosts, String options, String sql, ApplicationContext context) {
        DatabaseClient client = DatabaseClient.create(ConnectionFactoryBuilder.withUrl("r2dbc:pool:postgresql:"
                        + (hosts.contains(",") ? "failover:" : "") + "//app@" + hosts + "/postgres" + options)
                .decorators(context.getBeanProvider(ConnectionFactoryDecorator.class)
                        .orderedStream()
                        .toList())
                .build());
        return () ->
                Row.STANDBY.equals(client.sql(sql).mapValue(String.class).one().block());
    }
}
