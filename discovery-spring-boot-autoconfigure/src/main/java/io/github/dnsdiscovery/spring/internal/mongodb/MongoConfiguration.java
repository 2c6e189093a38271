package io.github.dnsdiscovery.spring.internal.mongodb;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.core.env.ConfigurableEnvironment;

/** What is the same on every Boot. */
@Configuration(proxyBeanMethods = false)
@Import({Boot3MongoConfiguration.class, Boot4MongoConfiguration.class})
public class MongoConfiguration {

    @Bean
    Clusters dnsDiscoveryMongoClusters(ConfigurableEnvironment environment, ObjectProvider<BootSettings> boot) {
        return new Clusters(environment, boot.getIfAvailable());
    }

    @Bean
    static OwnClients dnsDiscoveryOwnMongoClients(ConfigurableListableBeanFactory beans) {
        return new OwnClients(beans);
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.data.mongodb.config.MongoConfigurationSupport")
    static class SpringData {

        @Bean
        static BeanFactoryPostProcessor dnsDiscoveryMongoConfigurationHook() {
            return SpringDataClients::install;
        }

        @Bean
        SpringDataClients dnsDiscoverySpringDataMongoClients(Clusters clusters) {
            return new SpringDataClients(clusters);
        }
    }
}
