package io.github.dnsdiscovery.spring.internal.jdbc;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import org.jspecify.annotations.Nullable;
import org.springframework.aot.hint.MemberCategory;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;
import org.springframework.aot.hint.TypeReference;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.ImportRuntimeHints;
import org.springframework.util.ClassUtils;

/** Hooks into the data sources themselves, which are the same on every Boot. */
@Configuration(proxyBeanMethods = false)
@ImportRuntimeHints(JdbcConfiguration.Hints.class)
public final class JdbcConfiguration {
    @Bean
    static DataSourceRouting dnsDiscoveryDataSourceRouting(ObjectProvider<DiscoveredServices> services) {
        return new DataSourceRouting(services::getObject);
    }

    /** The drivers make their socket factories by reflection. */
    static final class Hints implements RuntimeHintsRegistrar {
        @Override
        public void registerHints(RuntimeHints hints, @Nullable ClassLoader classLoader) {
            hints.reflection().registerType(PinnedSockets.class, MemberCategory.INVOKE_PUBLIC_CONSTRUCTORS);
            if (ClassUtils.isPresent("org.mariadb.jdbc.Driver", classLoader)) {
                hints.reflection()
                        .registerType(
                                TypeReference.of(DriverSettings.MARIADB_SOCKETS),
                                MemberCategory.INVOKE_PUBLIC_CONSTRUCTORS);
            }
        }
    }
}
