package io.github.dnsdiscovery.spring.internal.r2dbc;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.r2dbc.spi.Batch;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.Lifecycle;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.Statement;
import io.r2dbc.spi.Wrapped;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.r2dbc.ConnectionFactoryDecorator;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.ImportRuntimeHints;
import org.springframework.core.env.Environment;

/** Hooks in as Boot's decorators. A provider of our own would switch R2DBC on, and JDBC off, wherever the SPI is present. */
@Configuration(proxyBeanMethods = false)
@ImportRuntimeHints(R2dbcConfiguration.Hints.class)
public final class R2dbcConfiguration {
    @Bean
    static R2dbcConnectionFactoryPostProcessor dnsDiscoveryR2dbcRouting(
            ObjectProvider<DiscoveredServices> services, Environment environment) {
        return new R2dbcConnectionFactoryPostProcessor(services::getObject, environment);
    }

    @Bean
    static ConnectionFactoryDecorator dnsDiscoveryR2dbcLifecycle() {
        return LifecycleBridge::over;
    }

    static final class Hints implements RuntimeHintsRegistrar {
        @Override
        public void registerHints(RuntimeHints hints, @Nullable ClassLoader classLoader) {
            hints.proxies().registerJdkProxy(Connection.class, Lifecycle.class, Wrapped.class);
            Stream.of(Statement.class, Batch.class, Result.class).forEach(hints.proxies()::registerJdkProxy);
        }
    }
}
