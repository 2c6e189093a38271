package io.github.dnsdiscovery.spring.internal.http;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.spring.internal.reflection.Proxies;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Wraps a client builder in a proxy that customizes it just before {@code build()}, after whatever the application has
 * set. Spring has no such hook. The builder's clones and the clients that it builds are wrapped too, so that the
 * builder from a client's {@code mutate()} behaves in the same way.
 *
 * @param copier copies a builder
 * @param customizer is given a copy of the builder, so that the application's own builder stays as it was
 */
record BuilderProxy<B>(Class<B> builderType, Class<?> clientType, UnaryOperator<B> copier, Consumer<B> customizer) {

    Object wrap(Object builderOrClient) {
        if (Proxies.hasHandler(builderOrClient, Handler.class)) {
            return builderOrClient;
        }
        Class<?> type = builderType.isInstance(builderOrClient) ? builderType : clientType;
        return Proxies.create(type, new Handler(this, builderOrClient));
    }

    private Object customizedCopyOf(Object builder) {
        B copy = copier.apply(builderType.cast(builder));
        customizer.accept(copy);
        return requireNonNull(copy);
    }

    private record Handler(BuilderProxy<?> owner, Object target) implements InvocationHandler {
        @Override
        @SuppressWarnings("ReferenceEquality") // Only identity tells a proxy from its target.
        public @Nullable Object invoke(Object proxy, Method method, Object @Nullable [] arguments) throws Throwable {
            if (method.getName().equals("equals") && arguments != null) {
                // Customizers saw the builder before it was wrapped, and may have used it as the key of a map.
                return proxy == arguments[0] || target == arguments[0];
            }
            Object receiver = method.getName().equals("build") ? owner.customizedCopyOf(target) : target;
            Object result = Proxies.invoke(receiver, method, arguments);
            Class<?> returnType = method.getReturnType();
            if (result == null || (returnType != owner.builderType && returnType != owner.clientType)) {
                return result;
            }
            return result == target ? proxy : owner.wrap(result);
        }
    }
}
