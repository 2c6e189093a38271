package io.github.dnsdiscovery.spring.internal.http;

import org.springframework.beans.factory.annotation.AnnotatedBeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.core.type.MethodMetadata;
import org.springframework.util.ClassUtils;

/**
 * Answers questions about the application's beans without creating them. Types are given by name, because they need not
 * be on the class path.
 */
record BeanInspector(ConfigurableListableBeanFactory beans) {
    boolean hasBean(String className) {
        return beanNamesOf(className).length > 0;
    }

    String[] beanNamesOf(String className) {
        ClassLoader loader = beans.getBeanClassLoader();
        return ClassUtils.isPresent(className, loader)
                ? beans.getBeanNamesForType(ClassUtils.resolveClassName(className, loader), true, false)
                : new String[0];
    }

    /** Returns whether the {@code @Bean} method of that bean is annotated with {@code @LoadBalanced}. */
    boolean isLoadBalanced(String bean) {
        if (!beans.containsBeanDefinition(bean)
                || !(beans.getBeanDefinition(bean) instanceof AnnotatedBeanDefinition definition)) {
            return false;
        }
        MethodMetadata method = definition.getFactoryMethodMetadata();
        return method != null && method.isAnnotated("org.springframework.cloud.client.loadbalancer.LoadBalanced");
    }
}
