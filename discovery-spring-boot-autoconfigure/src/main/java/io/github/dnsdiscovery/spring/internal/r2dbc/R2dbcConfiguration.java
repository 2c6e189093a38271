package io.github.dnsdiscovery.spring.internal.r2dbc;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import org.jspecify.annotations.Nullable;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.r2dbc.ConnectionFactoryDecorator;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.ImportRuntimeHints;
import org.springframework.core.env.Environment;

/**
 * Routes R2DBC through Spring Boot's connection factory decorators. A {@code ConnectionFactoryProvider} of our own
 * would make Boot turn R2DBC on, and JDBC off, in every application that has the R2DBC SPI on its class path.
 */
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
        return LifecycleBridge::wrapIfNeeded;
    }

    static final class Hints implements RuntimeHintsRegistrar {
        @Override
        public void registerHints(RuntimeHints hints, @Nullable ClassLoader classLoader) {
            hints.proxies().registerJdkProxy(R2dbcProxies.CONNECTION_TYPES.toArray(Class<?>[]::new));
            R2dbcProxies.STATEMENT_AND_RESULT_TYPES.forEach(hints.proxies()::registerJdkProxy);
        }
    }
}
