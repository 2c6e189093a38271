package io.github.dnsdiscovery.spring.internal.http;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.function.Consumer;
import org.springframework.beans.factory.FactoryBean;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** Makes the configurer of HTTP interface groups that runs after the application's. Its types exist only from Spring 7 on. */
record GroupConfigurerFactoryBean(String configurerType, Consumer<Object> builderStep) implements FactoryBean<Object> {
    private static final String CONFIGURER = "org.springframework.web.service.registry.HttpServiceGroupConfigurer";

    @Override
    public Class<?> getObjectType() {
        return type(configurerType);
    }

    @Override
    public Object getObject() {
        Class<?> callback = type(CONFIGURER + "$ClientCallback");
        Method forEachClient = ClassUtils.getMethod(type(CONFIGURER + "$Groups"), "forEachClient", callback);
        Object eachClient = implement(callback, groupAndBuilder -> builderStep.accept(groupAndBuilder[1]));
        return implement(getObjectType(), groups -> ReflectionUtils.invokeMethod(forEachClient, groups[0], eachClient));
    }

    private static Class<?> type(String name) {
        return ClassUtils.resolveClassName(name, GroupConfigurerFactoryBean.class.getClassLoader());
    }

    private static Object implement(Class<?> functional, Consumer<Object[]> body) {
        return Proxy.newProxyInstance(
                functional.getClassLoader(), new Class<?>[] {functional}, (proxy, method, arguments) -> {
                    if (method.isDefault()) {
                        return InvocationHandler.invokeDefault(proxy, method, arguments);
                    } else if (method.getDeclaringClass() == Object.class) {
                        return method.invoke(body, arguments);
                    }
                    body.accept(arguments);
                    return null;
                });
    }
}
