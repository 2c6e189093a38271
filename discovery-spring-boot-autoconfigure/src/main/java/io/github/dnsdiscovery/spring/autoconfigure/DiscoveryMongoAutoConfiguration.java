package io.github.dnsdiscovery.spring.autoconfigure;

import com.mongodb.MongoClientSettings;
import io.github.dnsdiscovery.spring.internal.mongodb.MongoConfiguration;
import io.github.dnsdiscovery.spring.internal.runtime.DiscoveryRuntime;
import io.github.dnsdiscovery.spring.internal.runtime.ManagedServices;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Import;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotatedTypeMetadata;
import org.springframework.util.StringUtils;

/**
 * Connects the application's {@code MongoClient} to the service that {@code discovery.mongodb.service} names. A client
 * of any other declared {@code mongodb+srv} service also gets its DNS records from that service.
 */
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
@Conditional(DiscoveryMongoAutoConfiguration.OnMongoService.class)
@Import(MongoConfiguration.class)
public final class DiscoveryMongoAutoConfiguration {

    DiscoveryMongoAutoConfiguration() {}

    /**
     * Matches if a service is for MongoDB. It always matches during AOT processing, when the services' schemes are not
     * known yet.
     */
    static final class OnMongoService extends SpringBootCondition {
        @Override
        public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
            Environment environment = context.getEnvironment();
            DiscoveryRuntime runtime = DiscoveryRuntime.find(environment);
            boolean matches = runtime == null
                    || StringUtils.hasText(environment.getProperty("discovery.mongodb.service"))
                    || runtime.registry().services().stream()
                            .anyMatch(service -> service.service().scheme().equals("mongodb+srv"));
            return new ConditionOutcome(matches, matches ? "there is a MongoDB service" : "no service is for MongoDB");
        }
    }
}
