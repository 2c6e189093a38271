package io.github.dnsdiscovery.spring.internal.cloud;

import static java.util.Objects.requireNonNullElse;

import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.beans.BeanUtils;
import org.springframework.beans.factory.InitializingBean;
import org.springframework.beans.factory.annotation.InitDestroyAnnotationBeanPostProcessor;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.ConfigurationPropertiesBindingPostProcessor;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.cloud.context.properties.ConfigurationPropertiesRebinder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.util.ClassUtils;

/** Rebinds {@code @ConfigurationProperties} beans one by one. One that cannot take the new values keeps its old ones. */
final class PropertiesRebinder {
    private static final Logger LOG = LoggerFactory.getLogger(PropertiesRebinder.class);

    private final ConfigurableApplicationContext context;
    private final ConfigurationPropertiesRebinder rebinder;

    PropertiesRebinder(ConfigurableApplicationContext context, ConfigurationPropertiesRebinder rebinder) {
        this.context = context;
        this.rebinder = rebinder;
    }

    void rebindFor(String service) {
        ServiceReferences references = new ServiceReferences(context.getEnvironment(), service);
        for (String name : rebinder.getBeanNames()) {
            ConfigurationProperties annotation = context.containsLocalBean(name)
                    ? context.findAnnotationOnBean(name, ConfigurationProperties.class)
                    : null;
            ConfigurationPropertyName prefix =
                    annotation == null ? null : ConfigurationPropertyName.adapt(annotation.prefix(), '.');
            if (prefix == null || !references.anyUnder(prefix)) {
                continue;
            }
            List<ConfigurationPropertyName> unresolved = references.unresolvedUnder(prefix);
            try {
                if (unresolved.isEmpty()) {
                    rebind(name);
                } else {
                    LOG.warn(
                            "The bean {} keeps its values, since service {} now has none for {}. Give the placeholder a default to rebind it all the same.",
                            name,
                            service,
                            unresolved);
                }
            } catch (RuntimeException e) {
                // The message may quote a URI, and so a password.
                LOG.warn(
                        "The bean {} keeps its values, since it refuses those of service {} with {}.",
                        name,
                        service,
                        NestedExceptionUtils.getMostSpecificCause(e).getClass().getName());
            }
        }
    }

    private void rebind(String name) {
        Object exposed = context.getBean(name);
        Object bean = requireNonNullElse(AopProxyUtils.getSingletonTarget(exposed), exposed);
        if (rebinder.getNeverRefreshable().contains(bean.getClass().getName())
                || rebinder.getNeverRefreshable().contains(name)) {
            return;
        }
        // A failure here comes before the bean is destroyed.
        if (ClassUtils.hasConstructor(bean.getClass()) && !(bean instanceof AutoCloseable)) {
            Object trial = BeanUtils.instantiateClass(bean.getClass());
            BeanSnapshot.copySimpleValues(bean, trial);
            context.getAutowireCapableBeanFactory().autowireBean(trial);
            context.getBean(ConfigurationPropertiesBindingPostProcessor.class)
                    .postProcessBeforeInitialization(trial, name);
        }
        BeanSnapshot before = new BeanSnapshot(bean);
        try {
            rebinder.rebind(name);
        } catch (RuntimeException e) {
            before.restore();
            initializeAgain(bean, name);
            throw e;
        }
    }

    /** Its destroy methods have run. Not by the bean factory, which would bind it once more. */
    private void initializeAgain(Object bean, String name) {
        context.getBeansOfType(InitDestroyAnnotationBeanPostProcessor.class, false, false)
                .values()
                .forEach(processor -> processor.postProcessBeforeInitialization(bean, name));
        if (bean instanceof InitializingBean initializing) {
            try {
                initializing.afterPropertiesSet();
            } catch (Exception e) {
                throw new IllegalStateException(e);
            }
        }
    }
}
