package io.github.dnsdiscovery.spring.internal.mongodb;

import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Matches if {@code discovery.mongodb.service} is not blank. A profile or a test sets it to blank to turn it off. */
final class OnMongoServiceProperty extends SpringBootCondition {
    @Override
    public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
        String name =
                context.getEnvironment().getProperty(MongoServices.SETTING, "").strip();
        return new ConditionOutcome(!name.isEmpty(), MongoServices.SETTING + " is '" + name + "'");
    }
}
