package io.github.dnsdiscovery.spring.internal.cloud;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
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
import org.springframework.context.annotation.Configuration;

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
        DnsDiscoveryClient dnsDiscoveryClient(DiscoveredServices services) {
            return new DnsDiscoveryClient(services);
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
        DnsReactiveDiscoveryClient dnsReactiveDiscoveryClient(DiscoveredServices services) {
            return new DnsReactiveDiscoveryClient(services);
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
        EnvironmentRefresher dnsDiscoveryEnvironmentRefresher(ApplicationContext context, DiscoveredServices services) {
            return new EnvironmentRefresher(context, services);
        }
    }
}
