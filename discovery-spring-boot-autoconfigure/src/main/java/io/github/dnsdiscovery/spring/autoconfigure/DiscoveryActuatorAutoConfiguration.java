package io.github.dnsdiscovery.spring.autoconfigure;

import io.github.dnsdiscovery.spring.internal.actuator.ActuatorConfiguration;
import io.github.dnsdiscovery.spring.internal.runtime.ManagedServices;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.context.annotation.Import;

/**
 * Adds the actuator endpoint, health indicator, info contributor, meters and masking of secrets, each if its library is
 * present.
 */
@AutoConfiguration(after = DiscoveryAutoConfiguration.class)
@ConditionalOnAnyClass({
    "org.springframework.boot.actuate.endpoint.SanitizingFunction",
    "org.springframework.boot.health.contributor.HealthIndicator",
    "io.micrometer.core.instrument.binder.MeterBinder"
})
@ConditionalOnBean(ManagedServices.class)
@Import(ActuatorConfiguration.class)
public final class DiscoveryActuatorAutoConfiguration {
    DiscoveryActuatorAutoConfiguration() {}
}
