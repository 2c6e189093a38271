package io.github.dnsdiscovery.spring.autoconfigure;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.http.DiscoveryInterceptor;
import io.github.dnsdiscovery.spring.internal.http.HttpConfiguration;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.context.annotation.Import;
import org.springframework.http.client.ClientHttpRequestInterceptor;

/** Routes the requests of Boot's {@code RestClient} and {@code RestTemplate} builders that name a service. */
@AutoConfiguration(after = DiscoveryAutoConfiguration.class)
@ConditionalOnClass(ClientHttpRequestInterceptor.class)
@ConditionalOnBean(DiscoveredServices.class)
@ConditionalOnMissingBean(DiscoveryInterceptor.class)
@ConditionalOnProperty(name = "discovery.http.enabled", matchIfMissing = true)
@Import(HttpConfiguration.class)
public final class DiscoveryHttpAutoConfiguration {
    DiscoveryHttpAutoConfiguration() {}
}
