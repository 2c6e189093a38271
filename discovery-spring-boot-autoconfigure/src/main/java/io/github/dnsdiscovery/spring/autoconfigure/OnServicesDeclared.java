package io.github.dnsdiscovery.spring.autoconfigure;

import io.github.dnsdiscovery.spring.internal.config.ServiceDeclarations;
import io.github.dnsdiscovery.spring.internal.routing.EnvironmentPrecheck;
import io.github.dnsdiscovery.spring.internal.runtime.DiscoveredPropertySource;
import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Matches when a service is declared. It needs only the properties, so it also works during AOT processing. */
final class OnServicesDeclared extends SpringBootCondition {

    @Override
    public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
        Environment environment = context.getEnvironment();
        return isRunning(environment)
                        || (EnvironmentPrecheck.mayUseDiscovery(environment)
                                && ServiceDeclarations.isEnabled(environment)
                                && !ServiceDeclarations.in(environment).names().isEmpty())
                ? ConditionOutcome.match("a service is declared under discovery.services")
                : ConditionOutcome.noMatch("discovery is disabled, or no service is declared under discovery.services");
    }

    /**
     * Looks for the property source by its name, a compile-time constant, so that an application without services loads
     * no further class.
     */
    private static boolean isRunning(Environment environment) {
        return environment instanceof ConfigurableEnvironment configurable
                && configurable.getPropertySources().contains(DiscoveredPropertySource.NAME);
    }
}
