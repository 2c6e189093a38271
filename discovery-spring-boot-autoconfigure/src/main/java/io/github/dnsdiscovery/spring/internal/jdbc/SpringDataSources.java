package io.github.dnsdiscovery.spring.internal.jdbc;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import java.util.List;
import java.util.Objects;
import java.util.Properties;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.springframework.jdbc.datasource.DelegatingDataSource;
import org.springframework.jdbc.datasource.SimpleDriverDataSource;
import org.springframework.jdbc.datasource.lookup.AbstractRoutingDataSource;

/** The data sources of Spring JDBC: those that wrap others, and the one that pools nothing. */
final class SpringDataSources {
    private SpringDataSources() {}

    /** Returns false for any other object. */
    static boolean route(Object bean, Supplier<DiscoveredServices> services) {
        if (!(bean instanceof SimpleDriverDataSource source)) {
            return false;
        }
        ServiceUrl url = ServiceUrl.parse(source.getUrl());
        java.sql.Driver driver = source.getDriver();
        if (url != null && driver != null && !(driver instanceof DiscoveredDriver)) {
            new JdbcConnector(services.get(), url)
                    .warnOfTlsToAddresses(
                            Objects.requireNonNullElseGet(source.getConnectionProperties(), Properties::new));
            source.setDriver(new DiscoveredDriver(driver, services.get()));
        }
        return true;
    }

    static List<DataSource> wrappedBy(Object bean) {
        if (bean instanceof DelegatingDataSource wrapper) {
            return Stream.ofNullable(wrapper.getTargetDataSource()).toList();
        }
        try {
            return bean instanceof AbstractRoutingDataSource router
                    ? Stream.concat(
                                    router.getResolvedDataSources().values().stream(),
                                    Stream.ofNullable(router.getResolvedDefaultDataSource()))
                            .toList()
                    : List.of();
        } catch (IllegalStateException notInitializedYet) {
            return List.of();
        }
    }
}
