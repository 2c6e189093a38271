package io.github.dnsdiscovery.spring.internal.grpc;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.grpc.LoadBalancerRegistry;
import io.grpc.ManagedChannelBuilder;
import io.grpc.NameResolverRegistry;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.grpc.client.GrpcChannelBuilderCustomizer;

/** Hooks into Spring gRPC's channel factories, whose customizer is the same in every version. */
@Configuration(proxyBeanMethods = false)
public final class GrpcConfiguration {

    private static final ServiceResolverProvider RESOLVERS = new ServiceResolverProvider();
    private static final WeightedPolicy.Provider POLICIES = new WeightedPolicy.Provider();

    /** Before any bean, so that a channel which is built by hand is told what to do. */
    @Bean
    static BeanFactoryPostProcessor dnsDiscoveryGrpcProviders() {
        return beans -> {
            NameResolverRegistry.getDefaultRegistry().register(RESOLVERS);
            LoadBalancerRegistry.getDefaultRegistry().register(POLICIES);
        };
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.grpc.client.GrpcChannelBuilderCustomizer")
    static class SpringGrpc {
        @Bean
        <T extends ManagedChannelBuilder<T>> GrpcChannelBuilderCustomizer<T> dnsDiscoveryGrpcCustomizer(
                DiscoveredServices services, ApplicationContext context) {
            return new ChannelCustomizer<>(services, context.getEnvironment(), context.getClassLoader());
        }
    }
}
