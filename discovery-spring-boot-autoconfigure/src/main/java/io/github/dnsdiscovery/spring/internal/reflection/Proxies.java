package io.github.dnsdiscovery.spring.internal.reflection;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.core.NativeDetector;
import org.springframework.util.ClassUtils;

/**
 * Creates JDK proxies and forwards their calls. The static methods serve a proxy of one interface. An instance serves
 * proxies of a driver's objects, which also need the driver's own interfaces because applications cast to them.
 *
 * <p>In a native image, each list of interfaces needs a proxy hint, and their methods need a reflection hint.
 */
public final class Proxies {

    /** The interfaces are cached by class, because finding them for each statement would slow a cheap query. */
    private final ClassValue<Class<?>[]> interfaces;

    /**
     * @param standardInterfaces gives, for the class of a target, the interfaces of the standard API that its proxy has. In
     *     a native image the proxy has exactly these, in this order, since no hint can name every driver's interfaces.
     */
    public Proxies(Function<Class<?>, List<Class<?>>> standardInterfaces) {
        this.interfaces = new ClassValue<>() {
            @Override
            protected Class<?>[] computeValue(Class<?> targetClass) {
                Set<Class<?>> all = new LinkedHashSet<>(standardInterfaces.apply(targetClass));
                if (!NativeDetector.inNativeImage()) {
                    ClassUtils.getAllInterfacesForClassAsSet(targetClass).stream()
                            .filter(type -> Modifier.isPublic(type.getModifiers()))
                            .forEach(all::add);
                }
                return all.toArray(Class<?>[]::new);
            }
        };
    }

    /** Returns a proxy that has the standard interfaces and every public interface of the target. */
    public Object createFor(Object target, InvocationHandler handler) {
        Class<?> targetClass = target.getClass();
        return Proxy.newProxyInstance(targetClass.getClassLoader(), interfaces.get(targetClass), handler);
    }

    /** Returns a proxy of one interface. */
    public static <T> T create(Class<T> type, InvocationHandler handler) {
        return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, handler));
    }

    /** Returns whether the object is a proxy whose handler has the given class. */
    public static boolean hasHandler(Object object, Class<? extends InvocationHandler> handlerClass) {
        return Proxy.isProxyClass(object.getClass()) && handlerClass.isInstance(Proxy.getInvocationHandler(object));
    }

    /**
     * Calls the method on the target, and throws what the target throws. Spring's {@code invokeJoinpointUsingReflection}
     * does the same, but also looks for a bridged method on every call.
     */
    public static @Nullable Object invoke(Object target, Method method, @Nullable Object @Nullable [] arguments)
            throws Throwable {
        try {
            return method.invoke(target, arguments);
        } catch (InvocationTargetException e) {
            throw e.getTargetException();
        }
    }
}
