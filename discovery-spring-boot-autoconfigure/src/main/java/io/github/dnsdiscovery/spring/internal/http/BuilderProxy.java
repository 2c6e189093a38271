package io.github.dnsdiscovery.spring.internal.http;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Gives a builder a step that runs just before {@code build()}, after whatever the application has set. Spring has no
 * such hook. Its copies, and the builders that its clients' {@code mutate()} give, have the step too.
 *
 * @param step is given a copy of the builder
 */
record BuilderProxy<B>(Class<B> builderType, Class<?> clientType, UnaryOperator<B> copy, Consumer<B> step) {
    Object addTo(Object builderOrClient) {
        if (Proxy.isProxyClass(builderOrClient.getClass())
                && Proxy.getInvocationHandler(builderOrClient) instanceof Handler) {
            return builderOrClient;
        }
        Class<?> type = builderType.isInstance(builderOrClient) ? builderType : clientType;
        return Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, new Handler(this, builderOrClient));
    }

    private Object prepared(Object builder) {
        B prepared = copy.apply(builderType.cast(builder));
        step.accept(prepared);
        return requireNonNull(prepared);
    }

    private record Handler(BuilderProxy<?> owner, Object target) implements InvocationHandler {
        @Override
        @SuppressWarnings("ReferenceEquality") // A proxy and a fluent builder are told by their identity.
        public @Nullable Object invoke(Object proxy, Method method, Object @Nullable [] arguments) throws Throwable {
            if (method.getName().equals("equals") && arguments != null) {
                // Customizers have seen the builder itself, and may keep something under it.
                return proxy == arguments[0] || target == arguments[0];
            }
            Object result;
            try {
                result = method.invoke(method.getName().equals("build") ? owner.prepared(target) : target, arguments);
            } catch (InvocationTargetException e) {
                throw e.getTargetException();
            }
            boolean ours = method.getReturnType() == owner.builderType || method.getReturnType() == owner.clientType;
            return !ours ? result : result == target ? proxy : owner.addTo(result);
        }
    }
}
