package io.github.dnsdiscovery.spring.autoconfigure;

import io.github.dnsdiscovery.spring.internal.actuator.DiscoveryEndpoint;
import io.github.dnsdiscovery.spring.internal.actuator.DiscoveryEndpointWebExtension;
import io.github.dnsdiscovery.spring.internal.actuator.DiscoveryInfoContributor;
import io.github.dnsdiscovery.spring.internal.actuator.DiscoveryMeters;
import io.github.dnsdiscovery.spring.internal.actuator.HealthReport;
import io.github.dnsdiscovery.spring.internal.actuator.SecretMasker;
import io.github.dnsdiscovery.spring.internal.runtime.Registry;
import io.micrometer.core.instrument.binder.MeterBinder;
import org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint;
import org.springframework.boot.actuate.autoconfigure.endpoint.expose.EndpointExposure;
import org.springframework.boot.actuate.autoconfigure.info.ConditionalOnEnabledInfoContributor;
import org.springframework.boot.actuate.endpoint.SanitizingFunction;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;

/** Adds the endpoint, health, info, meters and the masking of secrets, each where its library is present. */
@AutoConfiguration(after = DiscoveryAutoConfiguration.class)
@ConditionalOnBean(Registry.class)
public final class DiscoveryActuatorAutoConfiguration {

    DiscoveryActuatorAutoConfiguration() {}

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass({SanitizingFunction.class, ConditionalOnAvailableEndpoint.class})
    static class Endpoints {

        @Bean
        @ConditionalOnAvailableEndpoint
        DiscoveryEndpoint dnsDiscoveryEndpoint(Registry registry) {
            return new DiscoveryEndpoint(registry);
        }

        @Bean
        @ConditionalOnAvailableEndpoint(endpoint = DiscoveryEndpoint.class, exposure = EndpointExposure.WEB)
        DiscoveryEndpointWebExtension dnsDiscoveryEndpointWebExtension(DiscoveryEndpoint endpoint) {
            return new DiscoveryEndpointWebExtension(endpoint);
        }

        @Bean
        @ConditionalOnEnabledInfoContributor("discovery")
        DiscoveryInfoContributor dnsDiscoveryInfoContributor(Registry registry) {
            return new DiscoveryInfoContributor(registry);
        }

        /** Last: the first function to change a value wins, and the user's may hide more than ours. */
        @Bean
        @Order(Ordered.LOWEST_PRECEDENCE)
        SecretMasker dnsDiscoverySecretMasker(Registry registry) {
            return new SecretMasker(registry);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(
            name = {
                "org.springframework.boot.actuate.health.HealthIndicator",
                "org.springframework.boot.actuate.autoconfigure.health.ConditionalOnEnabledHealthIndicator"
            })
    static class Boot3Health {

        @Bean
        @ConditionalOnMissingBean(name = "dnsDiscoveryHealthIndicator")
        @org.springframework.boot.actuate.autoconfigure.health.ConditionalOnEnabledHealthIndicator("dns-discovery")
        org.springframework.boot.actuate.health.HealthIndicator dnsDiscoveryHealthIndicator(Registry registry) {
            return () -> {
                HealthReport report = HealthReport.of(registry);
                return org.springframework.boot.actuate.health.Health.status(report.status())
                        .withDetails(report.details())
                        .build();
            };
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.boot.health.contributor.HealthIndicator")
    static class Boot4Health {

        @Bean
        @ConditionalOnMissingBean(name = "dnsDiscoveryHealthIndicator")
        @org.springframework.boot.health.autoconfigure.contributor.ConditionalOnEnabledHealthIndicator("dns-discovery")
        org.springframework.boot.health.contributor.HealthIndicator dnsDiscoveryHealthIndicator(Registry registry) {
            return () -> {
                HealthReport report = HealthReport.of(registry);
                return org.springframework.boot.health.contributor.Health.status(report.status())
                        .withDetails(report.details())
                        .build();
            };
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(MeterBinder.class)
    static class Meters {

        @Bean
        DiscoveryMeters dnsDiscoveryMeters(Registry registry) {
            return new DiscoveryMeters(registry);
        }
    }
}
