package io.github.dnsdiscovery.spring.internal.actuator;

import io.github.dnsdiscovery.spring.internal.runtime.ManagedServices;
import io.github.dnsdiscovery.spring.internal.runtime.OutdatedProperties;
import io.micrometer.core.instrument.binder.MeterBinder;
import org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint;
import org.springframework.boot.actuate.autoconfigure.endpoint.expose.EndpointExposure;
import org.springframework.boot.actuate.autoconfigure.info.ConditionalOnEnabledInfoContributor;
import org.springframework.boot.actuate.endpoint.SanitizingFunction;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.core.env.ConfigurableEnvironment;

/** Defines the actuator endpoint, the health indicator, the info contributor and the meters. */
@Configuration(proxyBeanMethods = false)
public final class ActuatorConfiguration {

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass({SanitizingFunction.class, ConditionalOnAvailableEndpoint.class})
    static class EndpointConfiguration {

        @Bean
        @ConditionalOnAvailableEndpoint
        DiscoveryEndpoint dnsDiscoveryEndpoint(ManagedServices registry, ConfigurableEnvironment environment) {
            return new DiscoveryEndpoint(registry, OutdatedProperties.of(environment));
        }

        @Bean
        @ConditionalOnAvailableEndpoint(endpoint = DiscoveryEndpoint.class, exposure = EndpointExposure.WEB)
        DiscoveryEndpointWebExtension dnsDiscoveryEndpointWebExtension(DiscoveryEndpoint endpoint) {
            return new DiscoveryEndpointWebExtension(endpoint);
        }

        @Bean
        @ConditionalOnEnabledInfoContributor("discovery")
        DiscoveryInfoContributor dnsDiscoveryInfoContributor(ManagedServices registry) {
            return new DiscoveryInfoContributor(registry);
        }

        /**
         * Boot stops at the first sanitizing function that changes a value. This one is ordered last, because the
         * application's own may hide more.
         */
        @Bean
        @Order(Ordered.LOWEST_PRECEDENCE)
        SecretMasker dnsDiscoverySecretMasker(ManagedServices registry) {
            return new SecretMasker(registry);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(
            name = {
                "org.springframework.boot.actuate.health.HealthIndicator",
                "org.springframework.boot.actuate.autoconfigure.health.ConditionalOnEnabledHealthIndicator"
            })
    static class Boot3HealthConfiguration {

        @Bean
        @ConditionalOnMissingBean(name = "dnsDiscoveryHealthIndicator")
        @org.springframework.boot.actuate.autoconfigure.health.ConditionalOnEnabledHealthIndicator("dns-discovery")
        org.springframework.boot.actuate.health.HealthIndicator dnsDiscoveryHealthIndicator(ManagedServices registry) {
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
    static class Boot4HealthConfiguration {

        @Bean
        @ConditionalOnMissingBean(name = "dnsDiscoveryHealthIndicator")
        @org.springframework.boot.health.autoconfigure.contributor.ConditionalOnEnabledHealthIndicator("dns-discovery")
        org.springframework.boot.health.contributor.HealthIndicator dnsDiscoveryHealthIndicator(
                ManagedServices registry) {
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
    static class MetricsConfiguration {

        @Bean
        DiscoveryMeters dnsDiscoveryMeters(ManagedServices registry) {
            return new DiscoveryMeters(registry);
        }
    }
}
