package io.github.dnsdiscovery.spring.autoconfigure;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.cloud.CloudConfiguration;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.context.annotation.Import;

/**
 * Connects the services to Spring Cloud's discovery client, load balancer and refresh support, each if it is present.
 */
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
@ConditionalOnAnyClass({
    "org.springframework.cloud.client.discovery.DiscoveryClient",
    "org.springframework.cloud.context.environment.EnvironmentChangeEvent"
})
@ConditionalOnBean(DiscoveredServices.class)
@ConditionalOnProperty(name = "discovery.cloud.enabled", matchIfMissing = true)
@Import(CloudConfiguration.class)
public final class DiscoveryCloudAutoConfiguration {
    DiscoveryCloudAutoConfiguration() {}
}
