package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.http.DiscoveryInterceptor;
import io.github.dnsdiscovery.spring.internal.routing.HttpRouter;
import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.ImportRuntimeHints;
import org.springframework.util.ClassUtils;

/** Hooks into Boot's HTTP client builders. Each has one customizer per generation of Boot, whose packages differ. */
@Configuration(proxyBeanMethods = false)
@ImportRuntimeHints(HttpRuntimeHints.class)
public final class HttpConfiguration {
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
        ClassLoader loader = beans.getBeanClassLoader();
        boolean balanced = ClassUtils.isPresent(LOAD_BALANCER, loader)
                && beans.getBeanNamesForType(ClassUtils.resolveClassName(LOAD_BALANCER, loader), true, false).length
                        > 0;
        services.all().values().forEach(HttpConfiguration::warnOfTlsToAddresses);
        return new RoutingMark(new HttpRouter(services, !balanced), interceptor);
    }

    private static void warnOfTlsToAddresses(DiscoveredService service) {
        if (service.endpoints().stream()
                .anyMatch(endpoint -> endpoint.uri().getScheme().equals("https")
                        && !ServiceHosts.tlsName(service, endpoint).equals(endpoint.host()))) {
            LoggerFactory.getLogger(HttpConfiguration.class)
                    .warn(
                            "Service {} has resolve-addresses, but an HTTP client cannot dial one address and verify another name. Its https requests go to the SRV targets, so the JVM must be able to resolve those.",
                            service.name());
        }
    }

    @Bean
    static RestClientRouting dnsDiscoveryRestClientRouting() {
        return new RestClientRouting();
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
        static RestTemplateRouting dnsDiscoveryRestTemplateRouting() {
            return new RestTemplateRouting();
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
        static RestTemplateRouting dnsDiscoveryRestTemplateRouting() {
            return new RestTemplateRouting();
        }
    }
}
