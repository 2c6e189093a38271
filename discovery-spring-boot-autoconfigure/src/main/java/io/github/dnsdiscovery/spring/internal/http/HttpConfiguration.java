package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.http.DiscoveryInterceptor;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Hooks into Boot's HTTP client builders. */
@Configuration(proxyBeanMethods = false)
public final class HttpConfiguration {

    private static final String LOAD_BALANCER =
            "org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory";

    @Bean
    DiscoveryInterceptor dnsDiscoveryInterceptor(DiscoveredServices services) {
        return new DiscoveryInterceptor(services);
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
