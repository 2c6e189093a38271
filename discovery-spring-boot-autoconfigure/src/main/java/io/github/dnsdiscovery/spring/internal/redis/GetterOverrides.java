package io.github.dnsdiscovery.spring.internal.redis;

import io.github.dnsdiscovery.spring.internal.reflection.Proxies;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Forwards an interface's calls to a target, except that the named getters return other values. Unlike a copy that is made
 * with a builder, such a proxy keeps the settings that later versions of the library add.
 */
record GetterOverrides(Object target, Map<String, Object> valuesByGetter) implements InvocationHandler {
    <T> T as(Class<? extends T> type) {
        return Proxies.create(type, this);
    }

    @Override
    public @Nullable Object invoke(Object proxy, Method method, Object @Nullable [] arguments) throws Throwable {
        Object value = valuesByGetter.get(method.getName());
        return value != null ? value : Proxies.invoke(target, method, arguments);
    }
}
