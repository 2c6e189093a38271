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

/** Registers the name resolver and the load-balancing policy with gRPC, and customizes the channels of Spring gRPC. */
@Configuration(proxyBeanMethods = false)
public final class GrpcConfiguration {

    private static final ServiceResolverProvider RESOLVER_PROVIDER = new ServiceResolverProvider();
    private static final WeightedPolicy.Provider POLICY_PROVIDER = new WeightedPolicy.Provider();

    /**
     * The providers are registered before any bean is created. A channel that a bean builds by hand then fails with the
     * advice to use Spring's factory, and not with an unknown scheme.
     */
    @Bean
    static BeanFactoryPostProcessor dnsDiscoveryGrpcProviders() {
        return beans -> {
            NameResolverRegistry.getDefaultRegistry().register(RESOLVER_PROVIDER);
            LoadBalancerRegistry.getDefaultRegistry().register(POLICY_PROVIDER);
        };
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.grpc.client.GrpcChannelBuilderCustomizer")
    static class SpringGrpcConfiguration {
        @Bean
        <T extends ManagedChannelBuilder<T>> GrpcChannelBuilderCustomizer<T> dnsDiscoveryGrpcCustomizer(
                DiscoveredServices services, ApplicationContext context) {
            return new ChannelCustomizer<>(services, context.getEnvironment(), context.getClassLoader());
        }
    }
}
