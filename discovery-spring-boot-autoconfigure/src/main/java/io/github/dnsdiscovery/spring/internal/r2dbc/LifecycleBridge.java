package io.github.dnsdiscovery.spring.internal.r2dbc;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.ConnectionFactoryMetadata;
import io.r2dbc.spi.Lifecycle;
import io.r2dbc.spi.Wrapped;
import org.springframework.boot.r2dbc.OptionsCapableConnectionFactory;
import reactor.core.publisher.Mono;

/** The outermost decorator. Others, such as that of Boot's observations, hide from the pool that our connections want to hear of being lent. */
record LifecycleBridge(ConnectionFactory unwrap) implements ConnectionFactory, Wrapped<ConnectionFactory> {

    static ConnectionFactory over(ConnectionFactory given) {
        boolean hidden = !(given instanceof OptionsCapableConnectionFactory)
                && R2dbcConnectionFactoryPostProcessor.follows(given)
                && R2dbcConnectionFactoryPostProcessor.layersOf(given).stream().noneMatch(UrlPool::isPool);
        return hidden ? new LifecycleBridge(given) : given;
    }

    @Override
    public Mono<Connection> create() {
        return Mono.from(unwrap.create()).map(LifecycleBridge::bridged);
    }

    private static Connection bridged(Connection outer) {
        Lifecycle ours = outer instanceof Wrapped<?> wrapped && !(outer instanceof Lifecycle)
                ? wrapped.unwrap(Lifecycle.class)
                : null;
        return ours == null
                ? outer
                : (Connection) Proxies.like(
                        outer,
                        (self, method, arguments) -> Proxies.call(
                                self, method.getDeclaringClass() == Lifecycle.class ? ours : outer, method, arguments));
    }

    @Override
    public ConnectionFactoryMetadata getMetadata() {
        return unwrap.getMetadata();
    }
}
