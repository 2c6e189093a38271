package io.github.dnsdiscovery.spring.internal.redis;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A view of an object in which some getters give other values. It keeps the settings that later versions add. */
record Overrides(Object target, Map<String, Object> values) implements InvocationHandler {
    <T> T as(Class<? extends T> type) {
        return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, this));
    }

    @Override
    public @Nullable Object invoke(Object proxy, Method method, Object @Nullable [] arguments) throws Throwable {
        Object value = values.get(method.getName());
        try {
            return value != null ? value : method.invoke(target, arguments);
        } catch (InvocationTargetException e) {
            throw e.getTargetException();
        }
    }
}
