package io.github.dnsdiscovery.spring.internal.grpc;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.grpc.ManagedChannelBuilder;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.grpc.client.GrpcChannelBuilderCustomizer;

/** Hooks into Spring gRPC's channel factories, whose customizer is the same in every version. */
@Configuration(proxyBeanMethods = false)
public final class GrpcConfiguration {
    @Bean
    <T extends ManagedChannelBuilder<T>> GrpcChannelBuilderCustomizer<T> dnsDiscoveryGrpcCustomizer(
            DiscoveredServices services, ApplicationContext context) {
        return new ChannelCustomizer<>(services, context.getEnvironment(), context.getClassLoader());
    }
}
