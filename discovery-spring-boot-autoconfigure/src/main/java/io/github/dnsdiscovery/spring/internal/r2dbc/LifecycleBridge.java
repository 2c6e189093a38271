package io.github.dnsdiscovery.spring.internal.r2dbc;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.ConnectionFactoryMetadata;
import io.r2dbc.spi.Lifecycle;
import io.r2dbc.spi.Wrapped;
import org.springframework.boot.r2dbc.OptionsCapableConnectionFactory;
import reactor.core.publisher.Mono;

/**
 * The outermost decorator of a routed factory. A decorator in between, such as that of Boot's observations, may return
 * connections that do not implement {@link Lifecycle}. This one adds the interface back, because {@link
 * R2dbcRoutedConnection} must hear of each acquisition and release.
 */
record LifecycleBridge(ConnectionFactory unwrap) implements ConnectionFactory, Wrapped<ConnectionFactory> {

    static ConnectionFactory wrapIfNeeded(ConnectionFactory given) {
        boolean decorated = !(given instanceof OptionsCapableConnectionFactory);
        boolean pooled =
                R2dbcConnectionFactoryPostProcessor.layersOf(given).stream().anyMatch(UrlConnectionPool::isPool);
        if (decorated && !pooled && R2dbcConnectionFactoryPostProcessor.isRouted(given)) {
            return new LifecycleBridge(given);
        }
        return given;
    }

    @Override
    public Mono<Connection> create() {
        return Mono.from(unwrap.create()).map(LifecycleBridge::withLifecycle);
    }

    private static Connection withLifecycle(Connection outer) {
        if (outer instanceof Lifecycle || !(outer instanceof Wrapped<?> wrapped)) {
            return outer;
        }
        Lifecycle lifecycle = wrapped.unwrap(Lifecycle.class);
        if (lifecycle == null) {
            return outer;
        }
        return (Connection) R2dbcProxies.createFor(outer, (proxy, method, arguments) -> {
            Object target = method.getDeclaringClass() == Lifecycle.class ? lifecycle : outer;
            return R2dbcProxies.forward(proxy, target, method, arguments);
        });
    }

    @Override
    public ConnectionFactoryMetadata getMetadata() {
        return unwrap.getMetadata();
    }
}
