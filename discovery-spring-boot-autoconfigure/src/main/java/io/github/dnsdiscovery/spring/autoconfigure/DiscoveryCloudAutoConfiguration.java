package io.github.dnsdiscovery.spring.autoconfigure;

import io.github.dnsdiscovery.spring.internal.cloud.BalancerCacheEvictor;
import io.github.dnsdiscovery.spring.internal.cloud.BalancerDefaults;
import io.github.dnsdiscovery.spring.internal.cloud.DnsDiscoveryClient;
import io.github.dnsdiscovery.spring.internal.cloud.DnsReactiveDiscoveryClient;
import io.github.dnsdiscovery.spring.internal.cloud.EnvironmentRefresher;
import io.github.dnsdiscovery.spring.internal.runtime.Registry;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.cloud.client.ConditionalOnBlockingDiscoveryEnabled;
import org.springframework.cloud.client.ConditionalOnDiscoveryEnabled;
import org.springframework.cloud.client.ConditionalOnReactiveDiscoveryEnabled;
import org.springframework.cloud.client.discovery.DiscoveryClient;
import org.springframework.cloud.client.discovery.ReactiveDiscoveryClient;
import org.springframework.cloud.context.environment.EnvironmentChangeEvent;
import org.springframework.cloud.loadbalancer.annotation.LoadBalancerClients;
import org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;

/** Offers the services to Spring Cloud's discovery, load balancer and refresh, each where it is present. */
@AutoConfiguration(
        after = DiscoveryAutoConfiguration.class,
        beforeName = {
            "org.springframework.cloud.client.CommonsClientAutoConfiguration",
            "org.springframework.cloud.client.ReactiveCommonsClientAutoConfiguration",
            "org.springframework.cloud.client.discovery.simple.SimpleDiscoveryClientAutoConfiguration",
            "org.springframework.cloud.client.discovery.simple.reactive.SimpleReactiveDiscoveryClientAutoConfiguration",
            "org.springframework.cloud.client.discovery.composite.CompositeDiscoveryClientAutoConfiguration",
            "org.springframework.cloud.client.discovery.composite.reactive.ReactiveCompositeDiscoveryClientAutoConfiguration"
        })
@Conditional(OnServicesDeclared.class)
@ConditionalOnProperty(name = "discovery.cloud.enabled", matchIfMissing = true)
public final class DiscoveryCloudAutoConfiguration {

    DiscoveryCloudAutoConfiguration() {}

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(DiscoveryClient.class)
    @ConditionalOnDiscoveryEnabled
    @ConditionalOnBlockingDiscoveryEnabled
    static class Blocking {

        @Bean
        @ConditionalOnMissingBean(DiscoveryClient.class)
        DnsDiscoveryClient dnsDiscoveryClient(Registry registry) {
            return new DnsDiscoveryClient(registry);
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
        DnsReactiveDiscoveryClient dnsReactiveDiscoveryClient(Registry registry) {
            return new DnsReactiveDiscoveryClient(registry);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(LoadBalancerClientFactory.class)
    @LoadBalancerClients(defaultConfiguration = BalancerDefaults.class)
    static class Balancing {

        @Bean
        BalancerCacheEvictor dnsDiscoveryCacheEvictor(ListableBeanFactory beans) {
            return new BalancerCacheEvictor(beans);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(EnvironmentChangeEvent.class)
    static class Refreshing {

        @Bean
        EnvironmentRefresher dnsDiscoveryEnvironmentRefresher(ApplicationContext context, Registry registry) {
            return new EnvironmentRefresher(context, registry);
        }
    }
}
