package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.ImportRuntimeHints;
import org.springframework.web.reactive.function.client.WebClient;

/**
 * Routes the clients from Boot's {@code WebClient.Builder}. Boot 3 and Boot 4 keep the customizer interface in
 * different packages, so each generation has its own nested configuration.
 */
@Configuration(proxyBeanMethods = false)
@Import(JdkHostHeaderBeanPostProcessor.class)
@ImportRuntimeHints(HttpRuntimeHints.class)
public final class WebClientConfiguration {
    private static final String GROUP_CONFIGURER =
            "org.springframework.web.reactive.function.client.support.WebClientHttpServiceGroupConfigurer";

    @Bean
    static WebClientBeanPostProcessor dnsDiscoveryWebClientBeanPostProcessor(ConfigurableListableBeanFactory beans) {

        return new WebClientBeanPostProcessor(new BeanInspector(beans));
    }

    @Bean
    @ConditionalOnClass(name = GROUP_CONFIGURER)
    static GroupConfigurerFactoryBean dnsDiscoveryWebClientGroupConfigurer(WebClientBeanPostProcessor postProcessor) {
        return new GroupConfigurerFactoryBean(
                GROUP_CONFIGURER, builder -> postProcessor.addRouting((WebClient.Builder) builder));
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.boot.web.reactive.function.client.WebClientCustomizer")
    static class Boot3Configuration {
        @Bean
        org.springframework.boot.web.reactive.function.client.WebClientCustomizer dnsDiscoveryWebClientCustomizer(
                DiscoveredServices services, WebClientBeanPostProcessor postProcessor) {
            return builder -> postProcessor.customize(builder, services);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.boot.webclient.WebClientCustomizer")
    static class Boot4Configuration {
        @Bean
        org.springframework.boot.webclient.WebClientCustomizer dnsDiscoveryWebClientCustomizer(
                DiscoveredServices services, WebClientBeanPostProcessor postProcessor) {
            return builder -> postProcessor.customize(builder, services);
        }
    }
}
