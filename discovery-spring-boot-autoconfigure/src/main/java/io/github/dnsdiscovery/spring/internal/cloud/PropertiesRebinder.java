package io.github.dnsdiscovery.spring.internal.cloud;

import static java.util.Objects.requireNonNullElse;

import java.util.List;
import org.jspecify.annotations.Nullable;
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

/**
 * Rebinds, one by one, the {@code @ConfigurationProperties} beans that refer to a service. A bean that cannot take the
 * new values keeps its old ones.
 */
final class PropertiesRebinder {
    private static final Logger LOG = LoggerFactory.getLogger(PropertiesRebinder.class);

    private final ConfigurableApplicationContext context;
    private final ConfigurationPropertiesRebinder rebinder;

    PropertiesRebinder(ConfigurableApplicationContext context, ConfigurationPropertiesRebinder rebinder) {
        this.context = context;
        this.rebinder = rebinder;
    }

    void rebindBeansUsing(String service) {
        ServiceReferences references = new ServiceReferences(context.getEnvironment(), service);
        for (String name : rebinder.getBeanNames()) {
            ConfigurationPropertyName prefix = prefixOf(name);
            if (prefix == null || !references.hasKeyUnder(prefix)) {
                continue;
            }
            List<ConfigurationPropertyName> unresolved = references.unresolvedKeysUnder(prefix);
            try {
                if (unresolved.isEmpty()) {
                    rebind(name);
                } else {
                    LOG.warn(
                            "Bean '{}' was not rebound and keeps its old values, because service {} has no value for the placeholders in {}. To have the bean rebound in this case too, give those placeholders a default.",
                            name,
                            service,
                            unresolved);
                }
            } catch (RuntimeException e) {
                // Only the exception's class is logged, because its message may quote a URI with a password.
                LOG.warn(
                        "Bean '{}' was not rebound and keeps its old values, because binding the new values of service {} failed with {}. Check the service's DNS records against the types and constraints of the bean's properties.",
                        name,
                        service,
                        NestedExceptionUtils.getMostSpecificCause(e).getClass().getName());
            }
        }
    }

    private @Nullable ConfigurationPropertyName prefixOf(String beanName) {
        if (!context.containsLocalBean(beanName)) {
            return null;
        }
        ConfigurationProperties annotation = context.findAnnotationOnBean(beanName, ConfigurationProperties.class);
        return annotation == null ? null : ConfigurationPropertyName.adapt(annotation.prefix(), '.');
    }

    private void rebind(String name) {
        Object exposed = context.getBean(name);
        Object bean = requireNonNullElse(AopProxyUtils.getSingletonTarget(exposed), exposed);
        if (rebinder.getNeverRefreshable().contains(bean.getClass().getName())
                || rebinder.getNeverRefreshable().contains(name)) {
            return;
        }
        // Spring Cloud destroys a bean before it rebinds it. Binding a scratch instance first finds most failures while
        // the bean is still intact.
        if (ClassUtils.hasConstructor(bean.getClass()) && !(bean instanceof AutoCloseable)) {
            Object scratchInstance = BeanUtils.instantiateClass(bean.getClass());
            BeanSnapshot.copySimpleValues(bean, scratchInstance);
            context.getAutowireCapableBeanFactory().autowireBean(scratchInstance);
            context.getBean(ConfigurationPropertiesBindingPostProcessor.class)
                    .postProcessBeforeInitialization(scratchInstance, name);
        }
        BeanSnapshot snapshot = new BeanSnapshot(bean);
        try {
            rebinder.rebind(name);
        } catch (RuntimeException e) {
            snapshot.restore();
            reinitialize(bean, name);
            throw e;
        }
    }

    /**
     * Runs the init callbacks of a bean whose destroy callbacks ran in a failed rebind. The bean factory cannot do
     * that, because it would bind the bean again.
     */
    private void reinitialize(Object bean, String name) {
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
