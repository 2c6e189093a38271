package io.github.dnsdiscovery.spring.internal.cloud;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.PreselectedAttempts;
import io.github.dnsdiscovery.spring.internal.http.call.PreselectedRequest;
import io.github.dnsdiscovery.spring.internal.http.call.RewrittenUrls;
import io.github.dnsdiscovery.spring.internal.http.call.ServiceMatcher;
import java.net.URI;
import java.util.Objects;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.cloud.client.ConditionalOnBlockingDiscoveryEnabled;
import org.springframework.cloud.client.ConditionalOnDiscoveryEnabled;
import org.springframework.cloud.client.ConditionalOnReactiveDiscoveryEnabled;
import org.springframework.cloud.client.discovery.DiscoveryClient;
import org.springframework.cloud.client.discovery.ReactiveDiscoveryClient;
import org.springframework.cloud.client.loadbalancer.LoadBalancerRequestTransformer;
import org.springframework.cloud.client.loadbalancer.reactive.LoadBalancerClientRequestTransformer;
import org.springframework.cloud.context.environment.EnvironmentChangeEvent;
import org.springframework.cloud.loadbalancer.annotation.LoadBalancerClients;
import org.springframework.cloud.loadbalancer.cache.LoadBalancerCacheManager;
import org.springframework.cloud.loadbalancer.core.CachingServiceInstanceListSupplier;
import org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory;
import org.springframework.cloud.openfeign.loadbalancer.LoadBalancerFeignRequestTransformer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;
import org.springframework.http.client.support.HttpRequestWrapper;
import org.springframework.web.reactive.function.client.ClientRequest;

/**
 * Configures the integration with each part of Spring Cloud that is on the class path. The load balancer puts only an
 * instance's host and port into a URL, so each kind of client has a request transformer that adds the service's path
 * and, where the client can use it, passes on the address.
 */
@Configuration(proxyBeanMethods = false)
public final class CloudConfiguration {
    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(DiscoveryClient.class)
    @ConditionalOnDiscoveryEnabled
    @ConditionalOnBlockingDiscoveryEnabled
    static class BlockingDiscoveryConfiguration {
        @Bean
        @ConditionalOnMissingBean(DiscoveryClient.class)
        DnsDiscoveryClient dnsDiscoveryClient(
                DiscoveredServices services,
                ObjectProvider<LoadBalancerCacheEvictor> evictor,
                Environment environment) {
            return new DnsDiscoveryClient(
                    services, evictor.getIfAvailable(LoadBalancerCacheEvictor::none), environment);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(
            name = {"org.springframework.cloud.client.discovery.ReactiveDiscoveryClient", "reactor.core.publisher.Flux"
            })
    @ConditionalOnDiscoveryEnabled
    @ConditionalOnReactiveDiscoveryEnabled
    static class ReactiveDiscoveryConfiguration {
        @Bean
        @ConditionalOnMissingBean(ReactiveDiscoveryClient.class)
        DnsReactiveDiscoveryClient dnsReactiveDiscoveryClient(
                DiscoveredServices services,
                ObjectProvider<LoadBalancerCacheEvictor> evictor,
                Environment environment) {
            return new DnsReactiveDiscoveryClient(
                    services, evictor.getIfAvailable(LoadBalancerCacheEvictor::none), environment);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(LoadBalancerClientFactory.class)
    @LoadBalancerClients(defaultConfiguration = LoadBalancerBeanPostProcessor.class)
    static class LoadBalancerConfiguration {
        @Bean
        LoadBalancerCacheEvictor dnsDiscoveryLoadBalancerCacheEvictor(ListableBeanFactory beans) {
            // The cache manager is looked up by type, because Spring Cloud does not offer it for injection.
            return new LoadBalancerCacheEvictor(
                    serviceId -> beans.getBeansOfType(LoadBalancerCacheManager.class).values().stream()
                            .map(manager ->
                                    manager.getCache(CachingServiceInstanceListSupplier.SERVICE_INSTANCE_CACHE_NAME))
                            .filter(Objects::nonNull)
                            .forEach(cache -> cache.evict(serviceId)));
        }

        @Bean
        ReportingLifecycle dnsDiscoveryReportingLifecycle(LoadBalancerCacheEvictor evictor) {
            return new ReportingLifecycle(evictor);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass({LoadBalancerRequestTransformer.class, HttpRequestWrapper.class})
    static class BlockingTransformerConfiguration {
        @Bean
        LoadBalancerRequestTransformer dnsDiscoveryBlockingRequestTransformer() {
            return (request, instance) -> {
                if (!(instance instanceof DiscoveredInstance discovered)) {
                    return request;
                }
                Attempt attempt = discovered.newAttempt(request.getURI());
                URI routed = attempt == null ? discovered.withBasePath(request.getURI()) : attempt.plainUri();
                return new PreselectedRequest(request, routed, attempt);
            };
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass({LoadBalancerClientRequestTransformer.class, ClientRequest.class})
    static class ReactiveTransformerConfiguration {
        @Bean
        LoadBalancerClientRequestTransformer dnsDiscoveryReactiveRequestTransformer() {
            return (request, instance) -> {
                if (!(instance instanceof DiscoveredInstance discovered)) {
                    return request;
                }
                Attempt attempt = discovered.newAttempt(request.url());
                if (attempt == null) {
                    return ClientRequest.from(request)
                            .url(discovered.withBasePath(request.url()))
                            .build();
                }
                return ClientRequest.from(request)
                        .url(attempt.plainUri())
                        .attribute(PreselectedAttempts.ATTRIBUTE, attempt)
                        .build();
            };
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(LoadBalancerFeignRequestTransformer.class)
    static class FeignTransformerConfiguration {
        @Bean
        LoadBalancerFeignRequestTransformer dnsDiscoveryFeignRequestTransformer() {
            return (request, instance) -> {
                if (!(instance instanceof DiscoveredInstance discovered)) {
                    return request;
                }
                URI uri = URI.create(request.url());
                Attempt attempt = discovered.newAttempt(uri);
                URI routed = attempt == null ? discovered.withBasePath(uri) : RewrittenUrls.of(attempt);
                return feign.Request.create(
                        request.httpMethod(),
                        routed.toString(),
                        request.headers(),
                        request.body(),
                        request.charset(),
                        request.requestTemplate());
            };
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.cloud.gateway.filter.GlobalFilter")
    static class GatewayConfiguration {
        @Bean
        GatewayRoutingFilter dnsDiscoveryGatewayRoutingFilter(DiscoveredServices services) {
            return new GatewayRoutingFilter(new ServiceMatcher(services, false));
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(
            name = {
                "org.springframework.cloud.gateway.server.mvc.filter.HttpHeadersFilter",
                "org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory"
            })
    static class ServletGatewayConfiguration {
        @Bean
        ServletGatewayRouting dnsDiscoveryServletGatewayRouting(ReportingLifecycle lifecycle) {
            return new ServletGatewayRouting(lifecycle);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(EnvironmentChangeEvent.class)
    static class RefreshConfiguration {
        @Bean
        EnvironmentRefresher dnsDiscoveryEnvironmentRefresher(
                ConfigurableApplicationContext context, DiscoveredServices services) {
            return new EnvironmentRefresher(context, services);
        }
    }
}
