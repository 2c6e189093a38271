package io.github.dnsdiscovery.spring.autoconfigure;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.runtime.DiscoveryLifecycle;
import io.github.dnsdiscovery.spring.internal.runtime.DiscoveryRuntime;
import io.github.dnsdiscovery.spring.internal.runtime.ManagedServices;
import io.github.dnsdiscovery.spring.internal.runtime.ServiceBeanRegistrar;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.ImportRuntimeHints;
import org.springframework.core.env.ConfigurableEnvironment;

/** Makes the declared services and their registry injectable, and starts and stops their lookups with the context. */
@AutoConfiguration
@Conditional(OnServicesDeclared.class)
@Import(ServiceBeanRegistrar.class)
@ImportRuntimeHints(DiscoveryRuntimeHints.class)
public final class DiscoveryAutoConfiguration {

    DiscoveryAutoConfiguration() {}

    @Bean
    DiscoveredServices discoveredServices(ConfigurableEnvironment environment) {
        return DiscoveryRuntime.of(environment).services();
    }

    @Bean
    ManagedServices dnsDiscoveryManagedServices(ConfigurableEnvironment environment) {
        return DiscoveryRuntime.of(environment).registry();
    }

    @Bean
    DiscoveryLifecycle dnsDiscoveryLifecycle(ConfigurableEnvironment environment) {
        return new DiscoveryLifecycle(DiscoveryRuntime.of(environment));
    }
}
