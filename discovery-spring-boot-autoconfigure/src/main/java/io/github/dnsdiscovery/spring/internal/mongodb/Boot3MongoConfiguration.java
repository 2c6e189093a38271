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
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;

/** Connects Boot 3's MongoDB auto-configuration to the services. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnClass(name = "org.springframework.boot.autoconfigure.mongo.MongoConnectionDetails")
public class Boot3MongoConfiguration {

    @Bean
    MongoClientSettingsBuilderCustomizer dnsDiscoveryMongoCustomizer(MongoServices services) {
        return services::customize;
    }

    @Configuration(proxyBeanMethods = false)
    @Conditional(OnMongoServiceProperty.class)
    @ConditionalOnMissingBean(type = "org.springframework.boot.autoconfigure.mongo.MongoConnectionDetails")
    @EnableConfigurationProperties(MongoProperties.class)
    static class NamedService {

        @Bean
        BootMongoProperties dnsDiscoveryMongoBootSettings(
                MongoProperties properties, ObjectProvider<SslBundles> bundles) {
            var details = new PropertiesMongoConnectionDetails(properties, bundles.getIfAvailable());
            return new BootMongoProperties(
                    "spring.data.mongodb",
                    properties.getUsername(),
                    BootMongoProperties.passwordText(properties.getPassword()),
                    properties.getAuthenticationDatabase(),
                    details::getSslBundle,
                    details::getConnectionString);
        }

        /** Overrides only the connection string, so that everything else still comes from Boot's properties. */
        @Bean
        MongoConnectionDetails dnsDiscoveryMongoConnectionDetails(
                MongoServices services, MongoProperties properties, ObjectProvider<SslBundles> bundles) {
            return new PropertiesMongoConnectionDetails(properties, bundles.getIfAvailable()) {
                @Override
                public ConnectionString getConnectionString() {
                    return services.connectionString();
                }
            };
        }
    }
}
