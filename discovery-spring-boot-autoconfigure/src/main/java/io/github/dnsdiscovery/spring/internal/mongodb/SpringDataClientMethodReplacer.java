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
 * Applies the default service to the client that a subclass of Spring Data's {@link MongoConfigurationSupport} creates.
 * Neither that client nor its settings are beans, so no post-processor sees them. The method that creates the client is
 * meant to be overridden, and this class does so through Spring's method injection.
 */
final class SpringDataClientMethodReplacer implements MethodReplacer {

    private static final String BEAN_NAME = "dnsDiscoverySpringDataMongoClients";
    private static final String BLOCKING_METHOD = "createMongoClient";
    private static final String REACTIVE_METHOD = "createReactiveMongoClient";

    private final MongoServices services;

    SpringDataClientMethodReplacer(MongoServices services) {
        this.services = services;
    }

    static void install(ConfigurableListableBeanFactory beans) {
        // Spring AOT does not support method injection.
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
                Stream.of(BLOCKING_METHOD, REACTIVE_METHOD)
                        .filter(method -> isInherited(type, method))
                        .forEach(method -> definition
                                .getMethodOverrides()
                                .addOverride(new ReplaceOverride(
                                        method, BEAN_NAME, List.of(MongoClientSettings.class.getName()))));
            }
        }
    }

    /**
     * Returns whether the class uses Spring Data's implementation of the method. An application's own override is kept.
     */
    private static boolean isInherited(Class<?> type, String name) {
        Method method = ReflectionUtils.findMethod(type, name, MongoClientSettings.class);
        return method != null
                && method.getDeclaringClass().getPackage().equals(MongoConfigurationSupport.class.getPackage());
    }

    @Override
    public Object reimplement(Object configuration, Method method, Object[] arguments) {
        MongoClientSettings settings = services.applyTo((MongoClientSettings) arguments[0]);
        return method.getName().equals(BLOCKING_METHOD)
                ? com.mongodb.client.MongoClients.create(settings, SpringDataMongoDB.driverInformation())
                : com.mongodb.reactivestreams.client.MongoClients.create(
                        settings, SpringDataMongoDB.driverInformation());
    }
}
