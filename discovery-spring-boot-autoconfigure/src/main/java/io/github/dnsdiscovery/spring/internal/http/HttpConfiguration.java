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

/** Hooks into Boot's HTTP client builders. Each has one customizer per generation of Boot, whose packages differ. */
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

    /** Beside Spring Cloud's balancer, a bare name is for the {@code @LoadBalanced} clients alone. */
    @Bean
    RoutingMarker dnsDiscoveryRoutingMarker(
            DiscoveredServices services, DiscoveryInterceptor interceptor, ConfigurableListableBeanFactory beans) {
        BeanInspector surroundings = new BeanInspector(beans);
        return new RoutingMarker(new ServiceMatcher(services, !surroundings.hasBean(LOAD_BALANCER)), interceptor);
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
                GROUP_CONFIGURER, builder -> RestClientBeanPostProcessor.route((RestClient.Builder) builder));
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.boot.web.client.RestClientCustomizer")
    static class Boot3Builders {
        @Bean
        org.springframework.boot.web.client.RestClientCustomizer dnsDiscoveryRestClientCustomizer(RoutingMarker mark) {
            return builder -> RestClientBeanPostProcessor.customize(builder, mark);
        }

        @Bean
        org.springframework.boot.web.client.RestTemplateCustomizer dnsDiscoveryRestTemplateCustomizer(
                RoutingMarker mark) {
            return template -> RestTemplateBeanPostProcessor.customize(template, mark);
        }

        @Bean
        static RestTemplateBeanPostProcessor dnsDiscoveryRestTemplateBeanPostProcessor(
                ConfigurableListableBeanFactory beans) {
            return new RestTemplateBeanPostProcessor(new BeanInspector(beans));
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.boot.restclient.RestClientCustomizer")
    static class Boot4Builders {
        @Bean
        org.springframework.boot.restclient.RestClientCustomizer dnsDiscoveryRestClientCustomizer(RoutingMarker mark) {
            return builder -> RestClientBeanPostProcessor.customize(builder, mark);
        }
    }

    /** On its own, since a later Boot will drop it. */
    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.boot.restclient.RestTemplateCustomizer")
    @SuppressWarnings("removal")
    static class Boot4Templates {
        @Bean
        org.springframework.boot.restclient.RestTemplateCustomizer dnsDiscoveryRestTemplateCustomizer(
                RoutingMarker mark) {
            return template -> RestTemplateBeanPostProcessor.customize(template, mark);
        }

        @Bean
        static RestTemplateBeanPostProcessor dnsDiscoveryRestTemplateBeanPostProcessor(
                ConfigurableListableBeanFactory beans) {
            return new RestTemplateBeanPostProcessor(new BeanInspector(beans));
        }
    }
}
