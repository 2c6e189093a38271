package io.github.dnsdiscovery.spring.internal.mongodb;

import com.mongodb.MongoClientSettings;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.spring.internal.config.StartupFailure;
import io.github.dnsdiscovery.spring.internal.runtime.ManagedServices;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.util.ClassUtils;

/**
 * Applies the default service to an application's own {@code MongoClientSettings} bean, and stops start-up if the
 * application's clients would ignore that service. Tests are exempt from the check, because they may bring any client.
 */
final class MongoClientBeanPostProcessor implements BeanPostProcessor, SmartInitializingSingleton {

    private static final String BLOCKING = "com.mongodb.client.MongoClient";
    private static final String REACTIVE = "com.mongodb.reactivestreams.client.MongoClient";
    private static final List<String> TEST_FRAMEWORKS =
            List.of("org.springframework.test.context.", "org.springframework.boot.test.", "org.junit.", "org.testng.");

    private final ConfigurableListableBeanFactory beans;

    MongoClientBeanPostProcessor(ConfigurableListableBeanFactory beans) {
        this.beans = beans;
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (bean instanceof MongoClientSettings settings && !hasStandardCustomizer()) {
            return beans.getBean(MongoServices.class).applyTo(settings);
        }
        if (!bean.getClass().getName().startsWith("com.mongodb.") || isTestRunning()) {
            return bean;
        }
        // The only client is checked as soon as it exists, so that nothing is written to localhost through it.
        if (beanNamesOf(BLOCKING).equals(List.of(name))
                && !MongoServices.hasAddress(((com.mongodb.client.MongoClient) bean)
                        .getClusterDescription()
                        .getClusterSettings())) {
            failIfServiceIsIgnored(((com.mongodb.client.MongoClient) bean)::close, name);
        }
        if (beanNamesOf(REACTIVE).equals(List.of(name))
                && !MongoServices.hasAddress(((com.mongodb.reactivestreams.client.MongoClient) bean)
                        .getClusterDescription()
                        .getClusterSettings())) {
            failIfServiceIsIgnored(((com.mongodb.reactivestreams.client.MongoClient) bean)::close, name);
        }
        return bean;
    }

    /**
     * Boot omits its standard customizer, which applies the address, if the application defines its own settings bean.
     */
    private boolean hasStandardCustomizer() {
        return !beanNamesOf(
                        "org.springframework.boot.autoconfigure.mongo.StandardMongoClientSettingsBuilderCustomizer",
                        "org.springframework.boot.mongodb.autoconfigure.StandardMongoClientSettingsBuilderCustomizer")
                .isEmpty();
    }

    @Override
    public void afterSingletonsInstantiated() {
        // This call stops start-up if the settings contradict each other, even when every client is lazy.
        ManagedService defaultService = beans.getBean(MongoServices.class).defaultService();
        List<String> clients = beanNamesOf(
                BLOCKING,
                REACTIVE,
                "org.springframework.data.mongodb.MongoDatabaseFactory",
                "org.springframework.data.mongodb.ReactiveMongoDatabaseFactory");
        if (defaultService != null
                && !defaultService.isInUse()
                && !clients.isEmpty()
                && !isTestRunning()
                && clients.stream().allMatch(beans::containsSingleton)) {
            failIfServiceIsIgnored(() -> {}, clients.get(0));
        }
    }

    /** Closes the client and stops start-up, if a default service applies. */
    private void failIfServiceIsIgnored(Runnable close, String client) {
        ManagedService defaultService = beans.getBean(MongoServices.class).defaultService();
        if (defaultService != null) {
            close.run();
            throw StartupFailure.ofSettings(
                    MongoServices.SETTING + " names service " + defaultService.name() + ", but the bean '" + client
                            + "' has a MongoDB client of its own that does not use it.",
                    "Pass that client's settings through DiscoveredMongo.configure(settings, service), or leave "
                            + MongoServices.SETTING + " blank.",
                    beans.getBean(ManagedServices.class).names());
        }
    }

    private static boolean isTestRunning() {
        return StackWalker.getInstance()
                .walk(frames ->
                        frames.anyMatch(frame -> TEST_FRAMEWORKS.stream().anyMatch(frame.getClassName()::startsWith)));
    }

    private List<String> beanNamesOf(String... types) {
        ClassLoader loader = beans.getBeanClassLoader();
        return Stream.of(types)
                .filter(type -> ClassUtils.isPresent(type, loader))
                .flatMap(type ->
                        Stream.of(beans.getBeanNamesForType(ClassUtils.resolveClassName(type, loader), true, false)))
                .toList();
    }
}
