package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.http.DiscoveryInterceptor;
import io.github.dnsdiscovery.spring.internal.http.call.HttpRouter;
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
@Import(JdkPreparation.class)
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
    RoutingMark dnsDiscoveryRoutingMark(
            DiscoveredServices services, DiscoveryInterceptor interceptor, ConfigurableListableBeanFactory beans) {
        Surroundings surroundings = new Surroundings(beans);
        return new RoutingMark(new HttpRouter(services, !surroundings.hasBean(LOAD_BALANCER)), interceptor);
    }

    @Bean
    static RestClientRouting dnsDiscoveryRestClientRouting(ConfigurableListableBeanFactory beans) {

        return new RestClientRouting(new Surroundings(beans));
    }

    @Bean
    UnroutedUrls dnsDiscoveryUnroutedUrls(ConfigurableListableBeanFactory beans, Environment environment) {
        return new UnroutedUrls(new Surroundings(beans), environment);
    }

    @Bean
    @ConditionalOnClass(name = GROUP_CONFIGURER)
    static LastGroupStep dnsDiscoveryRestClientGroups() {
        return new LastGroupStep(GROUP_CONFIGURER, builder -> RestClientRouting.route((RestClient.Builder) builder));
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.boot.web.client.RestClientCustomizer")
    static class Boot3Builders {
        @Bean
        org.springframework.boot.web.client.RestClientCustomizer dnsDiscoveryRestClientCustomizer(RoutingMark mark) {
            return builder -> RestClientRouting.customize(builder, mark);
        }

        @Bean
        org.springframework.boot.web.client.RestTemplateCustomizer dnsDiscoveryRestTemplateCustomizer(
                RoutingMark mark) {
            return template -> RestTemplateRouting.customize(template, mark);
        }

        @Bean
        static RestTemplateRouting dnsDiscoveryRestTemplateRouting(ConfigurableListableBeanFactory beans) {
            return new RestTemplateRouting(new Surroundings(beans));
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.boot.restclient.RestClientCustomizer")
    static class Boot4Builders {
        @Bean
        org.springframework.boot.restclient.RestClientCustomizer dnsDiscoveryRestClientCustomizer(RoutingMark mark) {
            return builder -> RestClientRouting.customize(builder, mark);
        }
    }

    /** On its own, since a later Boot will drop it. */
    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.boot.restclient.RestTemplateCustomizer")
    @SuppressWarnings("removal")
    static class Boot4Templates {
        @Bean
        org.springframework.boot.restclient.RestTemplateCustomizer dnsDiscoveryRestTemplateCustomizer(
                RoutingMark mark) {
            return template -> RestTemplateRouting.customize(template, mark);
        }

        @Bean
        static RestTemplateRouting dnsDiscoveryRestTemplateRouting(ConfigurableListableBeanFactory beans) {
            return new RestTemplateRouting(new Surroundings(beans));
        }
    }
}
