package io.github.dnsdiscovery.spring.internal.runtime;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.config.InstantiationAwareBeanPostProcessor;

/**
 * Records which {@code discovered.*} properties each bean reads while it is created or rebound. That covers {@code
 * @ConfigurationProperties}, {@code @Value}, and a {@code @Bean} method that reads the {@code Environment}. A read at any
 * other time is not recorded, because its caller can get the current value by reading again.
 */
final class BeanReadRecorder implements InstantiationAwareBeanPostProcessor {

    /** The reads of one bean that is being created. {@code dependent} is the bean that is waiting for it, if any. */
    private static final class Creation {
        final String bean;
        final @Nullable Creation dependent;
        final Map<String, PropertyRead> readsByKey = new LinkedHashMap<>();

        Creation(String bean, @Nullable Creation dependent) {
            this.bean = bean;
            this.dependent = dependent;
        }
    }

    private final ConfigurableListableBeanFactory beans;
    private final BiConsumer<String, List<PropertyRead>> onRecorded;
    private final Map<String, List<PropertyRead>> readsByBean = new ConcurrentSkipListMap<>();

    @SuppressWarnings("ThreadLocalUsage") // Each application context has creations of its own.
    private final ThreadLocal<@Nullable Creation> current = new ThreadLocal<>();

    /** {@code onRecorded} receives the name and the reads of each singleton that has read a discovered property. */
    BeanReadRecorder(ConfigurableListableBeanFactory beans, BiConsumer<String, List<PropertyRead>> onRecorded) {
        this.onRecorded = onRecorded;
        this.beans = beans;
    }

    /** Records a read, if the calling thread is creating a bean. */
    void record(String service, String key, List<DiscoveredEndpoint> endpoints, boolean hadValue) {
        Creation creation = current.get();
        if (creation != null) {
            PropertyRead read = new PropertyRead(service, key, endpoints, hadValue);
            creation.readsByKey.put(read.fullKey(), read);
        }
    }

    /** Returns the reads of each singleton that has read a discovered property, sorted by the bean's name. */
    Map<String, List<PropertyRead>> readsByBean() {
        return readsByBean;
    }

    /** The reads of a prototype count as those of the bean that it is injected into, since that bean keeps it. */
    @Override
    public @Nullable Object postProcessBeforeInstantiation(Class<?> type, String name) {
        if (beans.containsBeanDefinition(name)
                && !beans.getMergedBeanDefinition(name).isPrototype()) {
            current.set(new Creation(name, current.get()));
        }
        return null;
    }

    /** Spring Cloud rebinds a bean by initializing it again, without instantiating it. */
    @Override
    public Object postProcessBeforeInitialization(Object bean, String name) {
        if (readsByBean.containsKey(name) && !beans.isCurrentlyInCreation(name)) {
            // A rebinding that threw an exception has left its creation behind.
            end(name);
            current.set(new Creation(name, current.get()));
        }
        return bean;
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        Creation creation = end(name);
        // Initializing a constructor-bound bean again reads nothing, so such a bean keeps its earlier reads.
        if (creation != null
                && !creation.readsByKey.isEmpty()
                && beans.getMergedBeanDefinition(name).isSingleton()) {
            List<PropertyRead> reads = List.copyOf(creation.readsByKey.values());
            readsByBean.put(name, reads);
            onRecorded.accept(name, reads);
        }
        return bean;
    }

    /** Ends and returns the bean's creation. Any creation that was begun after it has failed, and is discarded. */
    private @Nullable Creation end(String name) {
        for (Creation creation = current.get(); creation != null; creation = creation.dependent) {
            if (creation.bean.equals(name)) {
                current.set(creation.dependent);
                return creation;
            }
        }
        return null;
    }
}
