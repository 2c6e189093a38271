package io.github.dnsdiscovery.spring.internal.r2dbc;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.spring.internal.reflection.Proxies;
import io.r2dbc.spi.Batch;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.Lifecycle;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.Statement;
import io.r2dbc.spi.Wrapped;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Proxies a driver's statements and results, so that their errors reach the {@link PhysicalConnection}. Only such an error
 * shows that the server has become read-only.
 */
final class R2dbcProxies {

    /** The interfaces of every connection's proxy, whether or not the driver's connection has the last two. */
    static final List<Class<?>> CONNECTION_TYPES = List.of(Connection.class, Lifecycle.class, Wrapped.class);

    static final List<Class<?>> STATEMENT_AND_RESULT_TYPES = List.of(Statement.class, Batch.class, Result.class);

    private static final Proxies PROXIES = new Proxies(R2dbcProxies::standardInterfacesOf);

    private R2dbcProxies() {}

    private static List<Class<?>> standardInterfacesOf(Class<?> targetClass) {
        if (Connection.class.isAssignableFrom(targetClass)) {
            return CONNECTION_TYPES;
        }
        return STATEMENT_AND_RESULT_TYPES.stream()
                .filter(type -> type.isAssignableFrom(targetClass))
                .toList();
    }

    static Object createFor(Object target, InvocationHandler handler) {
        return PROXIES.createFor(target, handler);
    }

    /** Calls the target. A proxy equals only itself, and a fluent method returns the proxy in place of the target. */
    static @Nullable Object forward(Object proxy, Object target, Method method, Object @Nullable [] arguments)
            throws Throwable {
        if (method.getName().equals("equals")) {
            return proxy == requireNonNull(arguments)[0];
        }
        Object result = Proxies.invoke(target, method, arguments);
        if (result == target && method.getReturnType().isInstance(proxy)) {
            return proxy;
        }
        return result;
    }

    /** Implements both methods of {@link Wrapped}. The type is null for the one without an argument. */
    static @Nullable Object unwrap(Object proxy, Object target, @Nullable Class<?> type) {
        if (type == null) {
            return target;
        }
        if (type.isInstance(proxy)) {
            return proxy;
        }
        if (target instanceof Wrapped<?> wrapped) {
            return wrapped.unwrap(type);
        }
        return type.isInstance(target) ? target : null;
    }

    /** Like {@link #forward}, but also observes a publisher, statement or result that the call returns. */
    static @Nullable Object forwardAndObserve(
            PhysicalConnection connection, Object proxy, Object target, Method method, Object @Nullable [] arguments)
            throws Throwable {
        Object result = forward(proxy, target, method, arguments);
        if (result instanceof Publisher<?> publisher) {
            // Only execute emits results, which need proxies of their own. Rows must not pay for that step.
            Publisher<?> observed = method.getName().equals("execute")
                    ? observe(connection, withProxiedResults(connection, publisher))
                    : observe(connection, publisher);
            return method.getReturnType().isInstance(observed) ? observed : result;
        }
        if (result == null || result == proxy || !method.getReturnType().isInterface()) {
            return result;
        }
        return proxyIfStatementOrResult(connection, result);
    }

    /**
     * Reports the start, the end and the error of each subscription. Neither operator runs a callback for an element, and
     * both keep Reactor's operator fusion, which {@code doFinally} would turn off.
     */
    private static <T> Publisher<T> observe(PhysicalConnection connection, Publisher<T> publisher) {
        if (publisher instanceof Mono<T> mono) {
            return Mono.using(
                    connection::beginRead, reader -> mono.doOnError(reader::onCallFailed), PhysicalConnection::endRead);
        }
        return Flux.using(
                connection::beginRead,
                reader -> Flux.from(publisher).doOnError(reader::onCallFailed),
                PhysicalConnection::endRead);
    }

    private static Publisher<Object> withProxiedResults(PhysicalConnection connection, Publisher<?> results) {
        if (results instanceof Mono<?> mono) {
            return mono.map(result -> proxyIfStatementOrResult(connection, result));
        }
        return Flux.from(results).map(result -> proxyIfStatementOrResult(connection, result));
    }

    private static Object proxyIfStatementOrResult(PhysicalConnection connection, Object target) {
        if (target instanceof Statement || target instanceof Batch || target instanceof Result) {
            return createFor(
                    target,
                    (proxy, method, arguments) -> forwardAndObserve(connection, proxy, target, method, arguments));
        }
        return target;
    }
}
