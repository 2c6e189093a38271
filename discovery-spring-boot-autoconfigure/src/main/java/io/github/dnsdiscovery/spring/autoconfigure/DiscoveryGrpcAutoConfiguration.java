package io.github.dnsdiscovery.spring.autoconfigure;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.grpc.GrpcConfiguration;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Import;

/** Routes each Spring gRPC channel whose target is {@code discovered:///NAME} to that service. */
@AutoConfiguration(
        after = DiscoveryAutoConfiguration.class,
        afterName = {
            "org.springframework.grpc.autoconfigure.client.GrpcClientAutoConfiguration",
            "org.springframework.boot.grpc.client.autoconfigure.GrpcClientAutoConfiguration"
        })
@ConditionalOnClass(name = {"io.grpc.NameResolver$Args$Key", "io.grpc.util.ForwardingLoadBalancerHelper"})
@ConditionalOnBean(DiscoveredServices.class)
@Import(GrpcConfiguration.class)
public final class DiscoveryGrpcAutoConfiguration {
    DiscoveryGrpcAutoConfiguration() {}
}
