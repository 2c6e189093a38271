package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.ImportRuntimeHints;

/** Hooks into Boot's {@code WebClient.Builder}, with one customizer per generation of Boot. */
@Configuration(proxyBeanMethods = false)
@ImportRuntimeHints(HttpRuntimeHints.class)
public final class WebClientConfiguration {
    @Bean
    static WebClientRouting dnsDiscoveryWebClientRouting() {
        return new WebClientRouting();
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.boot.web.reactive.function.client.WebClientCustomizer")
    static class Boot3 {
        @Bean
        org.springframework.boot.web.reactive.function.client.WebClientCustomizer dnsDiscoveryWebClientCustomizer(
                DiscoveredServices services) {
            return builder -> WebClientRouting.customize(builder, services);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.boot.webclient.WebClientCustomizer")
    static class Boot4 {
        @Bean
        org.springframework.boot.webclient.WebClientCustomizer dnsDiscoveryWebClientCustomizer(
                DiscoveredServices services) {
            return builder -> WebClientRouting.customize(builder, services);
        }
    }
}
