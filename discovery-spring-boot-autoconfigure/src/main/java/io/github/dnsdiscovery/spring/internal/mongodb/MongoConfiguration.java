package io.github.dnsdiscovery.spring.internal.mongodb;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.core.env.ConfigurableEnvironment;

/** The MongoDB beans that are the same for Boot 3 and Boot 4. */
@Configuration(proxyBeanMethods = false)
@Import({Boot3MongoConfiguration.class, Boot4MongoConfiguration.class})
public class MongoConfiguration {

    @Bean
    MongoServices dnsDiscoveryMongoClusters(
            ConfigurableEnvironment environment, ObjectProvider<BootMongoProperties> boot) {
        return new MongoServices(environment, boot.getIfAvailable());
    }

    @Bean
    static MongoClientBeanPostProcessor dnsDiscoveryOwnMongoClients(ConfigurableListableBeanFactory beans) {
        return new MongoClientBeanPostProcessor(beans);
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.data.mongodb.config.MongoConfigurationSupport")
    static class SpringData {

        @Bean
        static BeanFactoryPostProcessor dnsDiscoveryMongoConfigurationHook() {
            return SpringDataClientMethodReplacer::install;
        }

        @Bean
        SpringDataClientMethodReplacer dnsDiscoverySpringDataMongoClients(MongoServices services) {
            return new SpringDataClientMethodReplacer(services);
        }
    }
}
