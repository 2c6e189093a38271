package io.github.dnsdiscovery.spring.autoconfigure;

import com.mongodb.MongoClientSettings;
import io.github.dnsdiscovery.spring.internal.mongodb.Boot3MongoConfiguration;
import io.github.dnsdiscovery.spring.internal.mongodb.Boot4MongoConfiguration;
import io.github.dnsdiscovery.spring.internal.runtime.ManagedServices;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Import;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Connects Boot's blocking or reactive {@code MongoClient} to the service that {@code discovery.mongodb.service} names. */
@AutoConfiguration(
        after = DiscoveryAutoConfiguration.class,
        beforeName = {
            "org.springframework.boot.autoconfigure.mongo.MongoAutoConfiguration",
                    "org.springframework.boot.autoconfigure.mongo.MongoReactiveAutoConfiguration",
            "org.springframework.boot.mongodb.autoconfigure.MongoAutoConfiguration",
                    "org.springframework.boot.mongodb.autoconfigure.MongoReactiveAutoConfiguration"
        })
@ConditionalOnClass(MongoClientSettings.class)
@ConditionalOnBean(ManagedServices.class)
@Conditional(DiscoveryMongoAutoConfiguration.OnServiceNamed.class)
@Import({Boot3MongoConfiguration.class, Boot4MongoConfiguration.class})
public final class DiscoveryMongoAutoConfiguration {

    DiscoveryMongoAutoConfiguration() {}

    /** Blank is how a profile or a test turns it off. */
    static final class OnServiceNamed extends SpringBootCondition {
        @Override
        public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
            String name = context.getEnvironment()
                    .getProperty("discovery.mongodb.service", "")
                    .strip();
            return new ConditionOutcome(
                    !name.isEmpty() && !name.equalsIgnoreCase("false"), "discovery.mongodb.service is '" + name + "'");
        }
    }
}
