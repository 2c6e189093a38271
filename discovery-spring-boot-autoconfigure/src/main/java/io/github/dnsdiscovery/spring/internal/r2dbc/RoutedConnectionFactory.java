package io.github.dnsdiscovery.spring.internal.r2dbc;

import io.github.dnsdiscovery.Dialer;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.spring.internal.sql.TargetServerType;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.ConnectionFactoryMetadata;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Mono;

/** Opens R2DBC connections, by trying a service's addresses in turn until one accepts the login. */
final class RoutedConnectionFactory implements ConnectionFactory {
    private final R2dbcDriver driver;
    private final Dialer dialer;
    private final ConnectionFactoryMetadata metadata;
    private final Duration maxCreateTime;
    private final Mono<PhysicalConnection> newConnections;

    /**
     * @param maxCreateTime the pool's timeout for creating a connection, or zero for none. The pool does not see a physical
     *     connection being replaced, so it cannot apply that timeout itself.
     */
    RoutedConnectionFactory(
            ClientRouter router, R2dbcDriver driver, ConnectionFactoryMetadata metadata, Duration maxCreateTime) {
        this.driver = driver;
        this.dialer = driver.targetServerType().dialerFor(router);
        this.metadata = metadata;
        this.maxCreateTime = maxCreateTime;
        this.newConnections = connect(driver.targetServerType())
                .onErrorMap(
                        IOException.class,
                        noRoute -> new R2dbcNonTransientResourceException(noRoute.getMessage(), "08001", noRoute));
    }

    @Override
    public Mono<Connection> create() {
        // A pool gets all its connections from one publisher. So once it acquires one, all are known to be pooled.
        AtomicBoolean pooled = new AtomicBoolean();
        return newConnections.map(first -> R2dbcRoutedConnection.create(first, newConnections, maxCreateTime, pooled));
    }

    private Mono<PhysicalConnection> connect(TargetServerType role) {
        TargetServerType preferredRole = role.preferredRole();
        if (preferredRole == null) {
            return tryAddresses(role);
        }
        return tryAddresses(preferredRole).onErrorResume(IOException.class, noServerInThatRole -> tryAddresses(role));
    }

    /** Fails with an {@link IOException} when no address is left. Cancelling aborts the attempt that is in progress. */
    private Mono<PhysicalConnection> tryAddresses(TargetServerType role) {
        return Mono.create(caller -> {
            Disposable.Composite attempts = Disposables.composite();
            CompletableFuture<PhysicalConnection> result =
                    dialer.connectAsync(driver.connectTimeout(), (route, timeout) -> {
                        PhysicalConnection attempt =
                                new PhysicalConnection(ClientRoute.of(route), driver, role, timeout);
                        if (!attempts.add(attempt::abort)) {
                            attempt.abort();
                        }
                        return attempt.open()
                                // Such a failure goes straight to the caller, because the dialer would eject the
                                // address for it.
                                .onErrorResume(
                                        attempt::isUnrelatedConnectFailure,
                                        failure -> Mono.fromRunnable(() -> caller.error(failure)))
                                .contextWrite(caller.contextView())
                                .toFuture();
                    });
            caller.onCancel(() -> {
                result.cancel(false);
                attempts.dispose();
            });
            var unused = result.whenComplete((connection, failure) -> {
                if (failure == null) {
                    caller.success(connection);
                } else if (!result.isCancelled()) {
                    caller.error(failure);
                }
            });
        });
    }

    @Override
    public ConnectionFactoryMetadata getMetadata() {
        return metadata;
    }
}
