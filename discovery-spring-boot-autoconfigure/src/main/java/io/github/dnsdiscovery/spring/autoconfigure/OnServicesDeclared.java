package io.github.dnsdiscovery.spring.autoconfigure;

import io.github.dnsdiscovery.spring.internal.config.Mentions;
import io.github.dnsdiscovery.spring.internal.config.ServiceDeclarations;
import io.github.dnsdiscovery.spring.internal.runtime.DiscoveredProperties;
import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Matches when a service is declared. It reads the settings alone, so it also holds during AOT processing. */
final class OnServicesDeclared extends SpringBootCondition {

    @Override
    public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
        Environment environment = context.getEnvironment();
        return isRunning(environment)
                        || (Mentions.existIn(environment)
                                && ServiceDeclarations.isEnabled(environment)
                                && !ServiceDeclarations.in(environment).names().isEmpty())
                ? ConditionOutcome.match("a service is declared under discovery.services")
                : ConditionOutcome.noMatch("discovery is disabled, or no service is declared under discovery.services");
    }

    /** By the source's name, which loads no class. */
    private static boolean isRunning(Environment environment) {
        return environment instanceof ConfigurableEnvironment configurable
                && configurable.getPropertySources().contains(DiscoveredProperties.NAME);
    }
}
