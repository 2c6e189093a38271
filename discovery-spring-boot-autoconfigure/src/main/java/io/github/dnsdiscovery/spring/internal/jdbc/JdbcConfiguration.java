package io.github.dnsdiscovery.spring.internal.jdbc;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import java.sql.SQLException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.aot.hint.MemberCategory;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;
import org.springframework.aot.hint.TypeReference;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.ImportRuntimeHints;
import org.springframework.core.env.Environment;

/** Routes JDBC by post-processing the data sources, whose classes are the same in every version of Spring Boot. */
@Configuration(proxyBeanMethods = false)
@ImportRuntimeHints(JdbcConfiguration.Hints.class)
public final class JdbcConfiguration {
    @Bean
    static DataSourcePostProcessor dnsDiscoveryDataSourceRouting(
            ObjectProvider<DiscoveredServices> services, Environment environment) throws SQLException {
        return new DataSourcePostProcessor(services::getObject, environment);
    }

    /** A pool creates its driver by reflection, and a driver creates its socket factory in the same way. */
    static final class Hints implements RuntimeHintsRegistrar {
        @Override
        public void registerHints(RuntimeHints hints, @Nullable ClassLoader classLoader) {
            Stream.concat(
                            Stream.of(DiscoveredDriver.class.getName()),
                            DriverSettings.SOCKET_FACTORIES.values().stream())
                    .forEach(type -> hints.reflection()
                            .registerType(TypeReference.of(type), MemberCategory.INVOKE_PUBLIC_CONSTRUCTORS));
            JdbcRoutedConnection.PROXIED_TYPES.forEach(hints.proxies()::registerJdkProxy);
        }
    }
}
