package io.github.dnsdiscovery.spring.internal.mongodb;

import com.mongodb.ConnectionString;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.mongo.MongoClientSettingsBuilderCustomizer;
import org.springframework.boot.autoconfigure.mongo.MongoConnectionDetails;
import org.springframework.boot.autoconfigure.mongo.MongoProperties;
import org.springframework.boot.autoconfigure.mongo.PropertiesMongoConnectionDetails;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.ConfigurableEnvironment;

/** The hooks of Boot 3. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnClass(name = "org.springframework.boot.autoconfigure.mongo.MongoConnectionDetails")
@ConditionalOnMissingBean(type = "org.springframework.boot.autoconfigure.mongo.MongoConnectionDetails")
@EnableConfigurationProperties(MongoProperties.class)
public class Boot3MongoConfiguration {
    private static final String PREFIX = "spring.data.mongodb";

    @Bean
    DriverDns dnsDiscoveryDriverDns(ConfigurableEnvironment environment) {
        return new DriverDns(environment, JndiDns::orProvided);
    }

    /** A subclass, so that the SSL bundle and GridFS settings still come from Boot's properties. */
    @Bean
    MongoConnectionDetails dnsDiscoveryMongoConnectionDetails(
            DriverDns dns, MongoProperties properties, ObjectProvider<SslBundles> bundles) {
        return new PropertiesMongoConnectionDetails(properties, bundles.getIfAvailable()) {
            @Override
            public ConnectionString getConnectionString() {
                return dns.connectionString(PREFIX, super::getConnectionString);
            }
        };
    }

    @Bean
    MongoClientSettingsBuilderCustomizer dnsDiscoveryMongoCustomizer(DriverDns dns) {
        return settings -> dns.customize(PREFIX, settings);
    }
}
