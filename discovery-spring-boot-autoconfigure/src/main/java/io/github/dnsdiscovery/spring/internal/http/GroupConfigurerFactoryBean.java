package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.spring.internal.reflection.Proxies;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.util.function.Consumer;
import org.springframework.beans.factory.FactoryBean;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Creates a configurer for HTTP interface groups, which customizes each group's client builder after the application's
 * own configurers have run. It is a proxy because its interfaces exist only from Spring Framework 7 on.
 *
 * @param configurerType the name of the configurer interface for {@code RestClient} or {@code WebClient}
 */
record GroupConfigurerFactoryBean(String configurerType, Consumer<Object> builderCustomizer)
        implements FactoryBean<Object> {
    private static final String CONFIGURER = "org.springframework.web.service.registry.HttpServiceGroupConfigurer";

    @Override
    public Class<?> getObjectType() {
        return type(configurerType);
    }

    @Override
    public Object getObject() {
        Class<?> callback = type(CONFIGURER + "$ClientCallback");
        Method forEachClient = ClassUtils.getMethod(type(CONFIGURER + "$Groups"), "forEachClient", callback);
        Object eachClient = implement(callback, groupAndBuilder -> builderCustomizer.accept(groupAndBuilder[1]));
        return implement(getObjectType(), groups -> ReflectionUtils.invokeMethod(forEachClient, groups[0], eachClient));
    }

    private static Class<?> type(String name) {
        return ClassUtils.resolveClassName(name, GroupConfigurerFactoryBean.class.getClassLoader());
    }

    private static Object implement(Class<?> functionalInterface, Consumer<Object[]> body) {
        return Proxies.create(functionalInterface, (proxy, method, arguments) -> {
            if (method.isDefault()) {
                return InvocationHandler.invokeDefault(proxy, method, arguments);
            }
            if (method.getDeclaringClass() == Object.class) {
                return Proxies.invoke(body, method, arguments);
            }
            body.accept(arguments);
            return null;
        });
    }
}
