package io.github.dnsdiscovery.spring.internal.jdbc;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.routing.UnservedClientException;
import java.util.Objects;
import java.util.Properties;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Points a HikariCP pool, or the configuration that one will be made from, at the service that its URL names. */
final class HikariPools {
    private HikariPools() {}

    /** Returns false for any other object. */
    static boolean route(Object bean, Supplier<DiscoveredServices> services) {
        if (!(bean instanceof HikariConfig config)) {
            return false;
        }
        boolean started = config instanceof HikariDataSource pool && pool.getHikariPoolMXBean() != null;
        if (config.getDataSource() instanceof DiscoveredDataSource copied && !copied.serves(config) && !started) {
            config.setDataSource(null);
        }
        if (config.getDataSource() == null) {
            giveDataSource(config, started, services);
        }
        if (config instanceof HikariDataSource pool && pool.getDataSource() instanceof DiscoveredDataSource ours) {
            ours.evictFrom(pool);
        }
        return true;
    }

    private static void giveDataSource(HikariConfig config, boolean started, Supplier<DiscoveredServices> services) {
        if (config.getDataSourceClassName() != null) {
            Properties properties = config.getDataSourceProperties();
            Stream.of(config.getJdbcUrl(), properties.get("url"), properties.get("URL"), properties.get("serverName"))
                    .map(ServiceUrl::serviceIn)
                    .filter(Objects::nonNull)
                    .forEach(name -> {
                        throw new UnservedClientException(
                                "A HikariCP pool with a dataSourceClassName", name, "Give it a jdbcUrl instead.");
                    });
            return;
        }
        ServiceUrl url = ServiceUrl.parse(config.getJdbcUrl());
        if (url == null) {
            return;
        }
        if (started) {
            throw new UnservedClientException(
                    "A HikariCP pool that starts before it is a bean",
                    url.serviceName(),
                    UnservedClientException.EAGER_POOL_CURE);
        }
        JdbcConnector connector = new JdbcConnector(services.get(), url);
        connector.warnOfTlsToAddresses(config.getDataSourceProperties());
        config.setDataSource(new DiscoveredDataSource(config, connector));
    }
}
