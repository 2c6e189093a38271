package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.spring.internal.http.dial.JdkHostHeader;
import org.springframework.beans.factory.annotation.AnnotatedBeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.core.type.MethodMetadata;
import org.springframework.util.ClassUtils;

/** What else the application has that bears on routing. None of it need be on the class path. */
record Surroundings(ConfigurableListableBeanFactory beans) {
    boolean hasBean(String className) {
        ClassLoader loader = beans.getBeanClassLoader();
        return ClassUtils.isPresent(className, loader)
                && beans.getBeanNamesForType(ClassUtils.resolveClassName(className, loader), true, false).length > 0;
    }

    /** Boot's guard against forged requests sits in each library's resolver, which a dialled address would go past. */
    boolean allowsDialling() {
        return !hasBean("org.springframework.boot.http.client.InetAddressFilter");
    }

    boolean isLoadBalanced(String bean) {
        MethodMetadata method = beans.containsBeanDefinition(bean)
                        && beans.getBeanDefinition(bean) instanceof AnnotatedBeanDefinition definition
                ? definition.getFactoryMethodMetadata()
                : null;
        return method != null && method.isAnnotated("org.springframework.cloud.client.loadbalancer.LoadBalanced");
    }

    /** It must run before the first of the JDK's clients is made. */
    void prepareJdkClient() {
        if (ClassUtils.isPresent("java.net.http.HttpClient", beans.getBeanClassLoader())) {
            JdkHostHeader.allow();
        }
    }
}
