package io.github.dnsdiscovery.spring.internal.jdbc;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import java.sql.CallableStatement;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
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

/** Hooks into the data sources themselves, which are the same on every Boot. */
@Configuration(proxyBeanMethods = false)
@ImportRuntimeHints(JdbcConfiguration.Hints.class)
public final class JdbcConfiguration {
    @Bean
    static DataSourcePostProcessor dnsDiscoveryDataSourceRouting(
            ObjectProvider<DiscoveredServices> services, Environment environment) throws SQLException {
        return new DataSourcePostProcessor(services::getObject, environment);
    }

    /** Pools make their driver by reflection, and drivers their socket factory. */
    static final class Hints implements RuntimeHintsRegistrar {
        @Override
        public void registerHints(RuntimeHints hints, @Nullable ClassLoader classLoader) {
            Stream.concat(
                            Stream.of(DiscoveredDriver.class.getName()),
                            DriverSettings.SOCKET_FACTORIES.values().stream())
                    .forEach(type -> hints.reflection()
                            .registerType(TypeReference.of(type), MemberCategory.INVOKE_PUBLIC_CONSTRUCTORS));
            Stream.of(Connection.class, Statement.class, PreparedStatement.class, CallableStatement.class)
                    .forEach(hints.proxies()::registerJdkProxy);
        }
    }
}
