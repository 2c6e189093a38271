package io.github.dnsdiscovery.spring.internal.mongodb;

import com.mongodb.MongoClientSettings;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.aot.AotDetector;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.AbstractBeanDefinition;
import org.springframework.beans.factory.support.MethodReplacer;
import org.springframework.beans.factory.support.ReplaceOverride;
import org.springframework.core.SpringProperties;
import org.springframework.data.mongodb.SpringDataMongoDB;
import org.springframework.data.mongodb.config.MongoConfigurationSupport;
import org.springframework.util.ReflectionUtils;

/**
 * Spring Data's configuration classes make a client that is no bean, from settings that are none either. Their method for
 * that is meant to be overridden, and Spring's method injection does so.
 */
final class SpringDataClients implements MethodReplacer {

    private static final String BEAN = "dnsDiscoverySpringDataMongoClients";
    private static final String BLOCKING = "createMongoClient";
    private static final String REACTIVE = "createReactiveMongoClient";

    private final Clusters clusters;

    SpringDataClients(Clusters clusters) {
        this.clusters = clusters;
    }

    static void install(ConfigurableListableBeanFactory beans) {
        // Ahead-of-time code has no method injection.
        if (SpringProperties.getFlag("spring.aot.processing")
                || AotDetector.useGeneratedArtifacts()
                || !beans.containsBeanDefinition("dnsDiscoveryMongoBootSettings")) {
            return;
        }
        for (String name : beans.getBeanNamesForType(MongoConfigurationSupport.class, true, false)) {
            BeanDefinition found = beans.containsBeanDefinition(name) ? beans.getBeanDefinition(name) : null;
            Class<?> type = beans.getType(name, false);
            if (type != null
                    && !Modifier.isFinal(type.getModifiers())
                    && found instanceof AbstractBeanDefinition definition
                    && definition.getFactoryMethodName() == null
                    && definition.getInstanceSupplier() == null) {
                Stream.of(BLOCKING, REACTIVE)
                        .filter(method -> isInherited(type, method))
                        .forEach(method -> definition
                                .getMethodOverrides()
                                .addOverride(new ReplaceOverride(
                                        method, BEAN, List.of(MongoClientSettings.class.getName()))));
            }
        }
    }

    private static boolean isInherited(Class<?> type, String name) {
        Method method = ReflectionUtils.findMethod(type, name, MongoClientSettings.class);
        return method != null
                && method.getDeclaringClass().getPackage().equals(MongoConfigurationSupport.class.getPackage());
    }

    @Override
    public Object reimplement(Object configuration, Method method, Object[] arguments) {
        MongoClientSettings settings = clusters.adopt((MongoClientSettings) arguments[0]);
        return method.getName().equals(BLOCKING)
                ? com.mongodb.client.MongoClients.create(settings, SpringDataMongoDB.driverInformation())
                : com.mongodb.reactivestreams.client.MongoClients.create(
                        settings, SpringDataMongoDB.driverInformation());
    }
}
