package io.github.dnsdiscovery.spring.internal.cloud;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.PreselectedAttempts;
import io.github.dnsdiscovery.spring.internal.http.call.RewrittenUrls;
import io.github.dnsdiscovery.spring.internal.http.call.ServiceMatcher;
import java.net.URI;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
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

/** The discovery clients, the load balancer and rebinding. */
@Configuration(proxyBeanMethods = false)
public final class CloudConfiguration {
    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(DiscoveryClient.class)
    @ConditionalOnDiscoveryEnabled
    @ConditionalOnBlockingDiscoveryEnabled
    static class Blocking {
        @Bean
        @ConditionalOnMissingBean(DiscoveryClient.class)
        DnsDiscoveryClient dnsDiscoveryClient(
                DiscoveredServices services, ObjectProvider<LoadBalancerCacheEvictor> caches, Environment environment) {
            return new DnsDiscoveryClient(services, caches.getIfAvailable(LoadBalancerCacheEvictor::none), environment);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(
            name = {"org.springframework.cloud.client.discovery.ReactiveDiscoveryClient", "reactor.core.publisher.Flux"
            })
    @ConditionalOnDiscoveryEnabled
    @ConditionalOnReactiveDiscoveryEnabled
    static class Reactive {
        @Bean
        @ConditionalOnMissingBean(ReactiveDiscoveryClient.class)
        DnsReactiveDiscoveryClient dnsReactiveDiscoveryClient(
                DiscoveredServices services, ObjectProvider<LoadBalancerCacheEvictor> caches, Environment environment) {
            return new DnsReactiveDiscoveryClient(
                    services, caches.getIfAvailable(LoadBalancerCacheEvictor::none), environment);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(LoadBalancerClientFactory.class)
    @LoadBalancerClients(defaultConfiguration = LoadBalancerBeanPostProcessor.class)
    static class Balancing {
        @Bean
        LoadBalancerCacheEvictor dnsDiscoveryLoadBalancerCacheEvictor(ListableBeanFactory beans) {
            // Looked up by type, since Spring Cloud hides it from injection.
            return new LoadBalancerCacheEvictor(
                    serviceId -> beans.getBeansOfType(LoadBalancerCacheManager.class).values().stream()
                            .map(manager ->
                                    manager.getCache(CachingServiceInstanceListSupplier.SERVICE_INSTANCE_CACHE_NAME))
                            .filter(Objects::nonNull)
                            .forEach(cache -> cache.evict(serviceId)));
        }

        @Bean
        ReportingLifecycle dnsDiscoveryReportingLifecycle(LoadBalancerCacheEvictor caches) {
            return new ReportingLifecycle(caches);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass({LoadBalancerRequestTransformer.class, HttpRequestWrapper.class})
    static class BlockingPaths {
        @Bean
        LoadBalancerRequestTransformer dnsDiscoveryBlockingRequestTransformer() {
            return (request, instance) -> !(instance instanceof DiscoveredInstance ours)
                    ? request
                    : new HttpRequestWrapper(request) {
                        private final @Nullable Attempt attempt = ours.attemptAt(request.getURI());
                        private final URI routed =
                                attempt == null ? ours.withBasePath(request.getURI()) : attempt.plainUri();
                        private final PreselectedAttempts.Offer offer = uri -> uri.equals(routed) ? attempt : null;

                        @Override
                        public URI getURI() {
                            PreselectedAttempts.offer(offer);
                            return routed;
                        }
                    };
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass({LoadBalancerClientRequestTransformer.class, ClientRequest.class})
    static class ReactivePaths {
        @Bean
        LoadBalancerClientRequestTransformer dnsDiscoveryReactiveRequestTransformer() {
            return (request, instance) -> {
                if (!(instance instanceof DiscoveredInstance ours)) {
                    return request;
                }
                Attempt attempt = ours.attemptAt(request.url());
                if (attempt == null) {
                    return ClientRequest.from(request)
                            .url(ours.withBasePath(request.url()))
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
    static class FeignPaths {
        @Bean
        LoadBalancerFeignRequestTransformer dnsDiscoveryFeignRequestTransformer() {
            return (request, instance) -> {
                if (!(instance instanceof DiscoveredInstance ours)) {
                    return request;
                }
                URI uri = URI.create(request.url());
                Attempt attempt = ours.attemptAt(uri);
                URI routed = attempt == null ? ours.withBasePath(uri) : RewrittenUrls.of(attempt);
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
    static class Gateway {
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
    static class ServletGateway {
        @Bean
        ServletGatewayRouting dnsDiscoveryServletGatewayRouting(ReportingLifecycle reports) {
            return new ServletGatewayRouting(reports);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(EnvironmentChangeEvent.class)
    static class Refreshing {
        @Bean
        EnvironmentRefresher dnsDiscoveryEnvironmentRefresher(
                ConfigurableApplicationContext context, DiscoveredServices services) {
            return new EnvironmentRefresher(context, services);
        }
    }
}
