package io.github.dnsdiscovery.spring.internal.http;

import org.springframework.beans.factory.annotation.AnnotatedBeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.core.type.MethodMetadata;
import org.springframework.util.ClassUtils;

/** What else the application has that bears on routing. None of it need be on the class path. */
record BeanInspector(ConfigurableListableBeanFactory beans) {
    boolean hasBean(String className) {
        return beansOf(className).length > 0;
    }

    String[] beansOf(String className) {
        ClassLoader loader = beans.getBeanClassLoader();
        return ClassUtils.isPresent(className, loader)
                ? beans.getBeanNamesForType(ClassUtils.resolveClassName(className, loader), true, false)
                : new String[0];
    }

    boolean isLoadBalanced(String bean) {
        MethodMetadata method = beans.containsBeanDefinition(bean)
                        && beans.getBeanDefinition(bean) instanceof AnnotatedBeanDefinition definition
                ? definition.getFactoryMethodMetadata()
                : null;
        return method != null && method.isAnnotated("org.springframework.cloud.client.loadbalancer.LoadBalanced");
    }
}
