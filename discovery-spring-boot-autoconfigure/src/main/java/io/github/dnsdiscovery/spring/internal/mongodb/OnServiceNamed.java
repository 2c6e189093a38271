package io.github.dnsdiscovery.spring.internal.mongodb;

import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Blank is how a profile or a test turns it off. */
final class OnServiceNamed extends SpringBootCondition {
    @Override
    public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
        String name = context.getEnvironment().getProperty(Clusters.SETTING, "").strip();
        return new ConditionOutcome(
                !name.isEmpty() && !name.equalsIgnoreCase("false"), Clusters.SETTING + " is '" + name + "'");
    }
}
