package io.github.dnsdiscovery.spring.autoconfigure;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.http.WebClientConfiguration;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.context.annotation.Import;

/** Sends the requests of Boot's {@code WebClient.Builder} for {@code NAME.discovered} to that service. */
@AutoConfiguration(after = DiscoveryAutoConfiguration.class)
@ConditionalOnClass(name = "org.springframework.web.reactive.function.client.WebClient")
@ConditionalOnBean(DiscoveredServices.class)
@ConditionalOnProperty(name = "discovery.http.enabled", matchIfMissing = true)
@Import(WebClientConfiguration.class)
public final class DiscoveryWebClientAutoConfiguration {
    DiscoveryWebClientAutoConfiguration() {}
}
