package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.http.DiscoveryInterceptor;
import io.github.dnsdiscovery.spring.internal.http.call.ServiceMatcher;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.ImportRuntimeHints;
import org.springframework.core.env.Environment;
import org.springframework.web.client.RestClient;

/**
 * Routes the clients from Boot's {@code RestClient.Builder} and {@code RestTemplateBuilder}. Boot 3 and Boot 4 keep the
 * customizer interfaces in different packages, so each generation has its own nested configuration.
 */
@Configuration(proxyBeanMethods = false)
@Import(JdkHostHeaderBeanPostProcessor.class)
@ImportRuntimeHints(HttpRuntimeHints.class)
public final class HttpConfiguration {
    private static final String GROUP_CONFIGURER =
            "org.springframework.web.client.support.RestClientHttpServiceGroupConfigurer";
    private static final String LOAD_BALANCER =
            "org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory";

    @Bean
    DiscoveryInterceptor dnsDiscoveryInterceptor(DiscoveredServices services) {
        return new DiscoveryInterceptor(services);
    }

    /**
     * While Spring Cloud LoadBalancer is present, only {@code @LoadBalanced} clients may call a service by its bare
     * name.
     */
    @Bean
    RoutingMarker dnsDiscoveryRoutingMarker(DiscoveredServices services, ConfigurableListableBeanFactory beans) {
        boolean matchBareNames = !new BeanInspector(beans).hasBean(LOAD_BALANCER);
        return new RoutingMarker(new ServiceMatcher(services, matchBareNames));
    }

    @Bean
    static RestClientBeanPostProcessor dnsDiscoveryRestClientBeanPostProcessor(ConfigurableListableBeanFactory beans) {

        return new RestClientBeanPostProcessor(new BeanInspector(beans));
    }

    @Bean
    UnroutedUrlValidator dnsDiscoveryUnroutedUrlValidator(
            ConfigurableListableBeanFactory beans, Environment environment) {
        return new UnroutedUrlValidator(new BeanInspector(beans), environment);
    }

    @Bean
    @ConditionalOnClass(name = GROUP_CONFIGURER)
    static GroupConfigurerFactoryBean dnsDiscoveryRestClientGroupConfigurer() {
        return new GroupConfigurerFactoryBean(
                GROUP_CONFIGURER, builder -> RestClientBeanPostProcessor.addRouting((RestClient.Builder) builder));
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.boot.web.client.RestClientCustomizer")
    static class Boot3Configuration {
        @Bean
        org.springframework.boot.web.client.RestClientCustomizer dnsDiscoveryRestClientCustomizer(
                RoutingMarker marker) {
            return builder -> RestClientBeanPostProcessor.customize(builder, marker);
        }

        @Bean
        org.springframework.boot.web.client.RestTemplateCustomizer dnsDiscoveryRestTemplateCustomizer(
                RoutingMarker marker) {
            return template -> RestTemplateBeanPostProcessor.customize(template, marker);
        }

        @Bean
        static RestTemplateBeanPostProcessor dnsDiscoveryRestTemplateBeanPostProcessor(
                ConfigurableListableBeanFactory beans) {
            return new RestTemplateBeanPostProcessor(new BeanInspector(beans));
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.boot.restclient.RestClientCustomizer")
    static class Boot4RestClientConfiguration {
        @Bean
        org.springframework.boot.restclient.RestClientCustomizer dnsDiscoveryRestClientCustomizer(
                RoutingMarker marker) {
            return builder -> RestClientBeanPostProcessor.customize(builder, marker);
        }
    }

    /** {@code RestTemplate} has a configuration of its own, because Boot has marked its support for removal. */
    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.boot.restclient.RestTemplateCustomizer")
    @SuppressWarnings("removal")
    static class Boot4RestTemplateConfiguration {
        @Bean
        org.springframework.boot.restclient.RestTemplateCustomizer dnsDiscoveryRestTemplateCustomizer(
                RoutingMarker marker) {
            return template -> RestTemplateBeanPostProcessor.customize(template, marker);
        }

        @Bean
        static RestTemplateBeanPostProcessor dnsDiscoveryRestTemplateBeanPostProcessor(
                ConfigurableListableBeanFactory beans) {
            return new RestTemplateBeanPostProcessor(new BeanInspector(beans));
        }
    }
}
