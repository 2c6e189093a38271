package io.github.dnsdiscovery.spring.internal.mongodb;

import com.mongodb.ConnectionString;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.mongodb.autoconfigure.MongoClientSettingsBuilderCustomizer;
import org.springframework.boot.mongodb.autoconfigure.MongoConnectionDetails;
import org.springframework.boot.mongodb.autoconfigure.MongoProperties;
import org.springframework.boot.mongodb.autoconfigure.PropertiesMongoConnectionDetails;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.ConfigurableEnvironment;

/** The hooks of Boot 4, which differ from those of Boot 3 in their package alone. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnClass(name = "org.springframework.boot.mongodb.autoconfigure.MongoConnectionDetails")
@ConditionalOnMissingBean(type = "org.springframework.boot.mongodb.autoconfigure.MongoConnectionDetails")
@EnableConfigurationProperties(MongoProperties.class)
public class Boot4MongoConfiguration {
    private static final String PREFIX = "spring.mongodb";

    @Bean
    DriverDns dnsDiscoveryDriverDns(ConfigurableEnvironment environment) {
        return new DriverDns(environment, JndiDns::orProvided);
    }

    /** A subclass, so that the SSL bundle still comes from Boot's properties. */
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
