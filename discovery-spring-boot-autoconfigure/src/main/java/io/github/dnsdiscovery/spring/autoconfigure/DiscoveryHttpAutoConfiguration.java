package io.github.dnsdiscovery.spring.autoconfigure;

import io.github.dnsdiscovery.spring.http.DiscoveryInterceptor;
import io.github.dnsdiscovery.spring.internal.runtime.Registry;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.http.client.ClientHttpRequestInterceptor;

/** Adds the {@link DiscoveryInterceptor} to Boot's HTTP client builders, unless Spring Cloud does the balancing. */
@AutoConfiguration(after = DiscoveryAutoConfiguration.class)
@ConditionalOnClass(ClientHttpRequestInterceptor.class)
@ConditionalOnBean(Registry.class)
@ConditionalOnMissingBean(DiscoveryInterceptor.class)
@ConditionalOnProperty(name = "discovery.http.enabled", matchIfMissing = true)
public final class DiscoveryHttpAutoConfiguration {

    private static final String LOAD_BALANCER =
            "org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory";

    DiscoveryHttpAutoConfiguration() {}

    @Bean
    DiscoveryInterceptor dnsDiscoveryInterceptor(Registry registry) {
        return new DiscoveryInterceptor(registry);
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.boot.web.client.RestClientCustomizer")
    @ConditionalOnMissingClass(LOAD_BALANCER)
    static class Boot3Builders {

        @Bean
        org.springframework.boot.web.client.RestClientCustomizer dnsDiscoveryRestClientCustomizer(
                DiscoveryInterceptor interceptor) {
            return builder -> builder.requestInterceptor(interceptor);
        }

        @Bean
        org.springframework.boot.web.client.RestTemplateCustomizer dnsDiscoveryRestTemplateCustomizer(
                DiscoveryInterceptor interceptor) {
            return template -> template.getInterceptors().add(interceptor);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.boot.restclient.RestClientCustomizer")
    @ConditionalOnMissingClass(LOAD_BALANCER)
    static class Boot4Builders {

        @Bean
        org.springframework.boot.restclient.RestClientCustomizer dnsDiscoveryRestClientCustomizer(
                DiscoveryInterceptor interceptor) {
            return builder -> builder.requestInterceptor(interceptor);
        }
    }

    /** On its own, since a later Boot will drop it. */
    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.boot.restclient.RestTemplateCustomizer")
    @ConditionalOnMissingClass(LOAD_BALANCER)
    @SuppressWarnings("removal")
    static class Boot4Templates {

        @Bean
        org.springframework.boot.restclient.RestTemplateCustomizer dnsDiscoveryRestTemplateCustomizer(
                DiscoveryInterceptor interceptor) {
            return template -> template.getInterceptors().add(interceptor);
        }
    }
}
