package io.github.dnsdiscovery.spring.internal.r2dbc;

import io.github.dnsdiscovery.Dialer;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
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

/** Connects to the best address of a service that will have it. */
final class RoutedFactory implements ConnectionFactory {
    private final ClientRouter router;
    private final ConnectionFactoryMetadata metadata;
    private final Mono<Session> sessions;
    private final Duration createTime;

    /** {@code createTime} is the pool's limit on making a connection, if it is positive. The pool does not see those that we replace. */
    RoutedFactory(ClientRouter router, Driver driver, ConnectionFactoryMetadata metadata, Duration createTime) {
        this.router = router;
        this.router.markAsDatabase();
        this.metadata = metadata;

        TargetServerType asked = driver.targetServerType();
        TargetServerType preferred = asked.preferred();
        this.sessions = (preferred == null
                        ? dial(driver, asked)
                        : dial(driver, preferred).onErrorResume(IOException.class, none -> dial(driver, asked)))
                .onErrorMap(
                        IOException.class,
                        none -> new R2dbcNonTransientResourceException(none.getMessage(), "08001", none));
        this.createTime = createTime;
    }

    @Override
    public Mono<Connection> create() {
        // A pool gets all its connections from one publisher, so one that it lends shows that the others are in a pool
        // too.
        AtomicBoolean pooled = new AtomicBoolean();
        return sessions.map(first -> RoutedConnection.of(first, sessions, createTime, pooled));
    }

    private Mono<Session> dial(Driver driver, TargetServerType role) {
        Dialer dialer = driver.isSafeOnAnyServer() ? router.failoverDialer() : router.dialer();
        return Mono.create(caller -> {
            Disposable.Composite attempts = Disposables.composite();
            CompletableFuture<Session> dialled = dialer.connectAsync(driver.connectTimeout(), (route, timeout) -> {
                Session session = new Session(route, driver, role, timeout);
                if (!attempts.add(session::cut)) {
                    session.cut();
                }
                return session.open()
                        .onErrorResume(session::isBlameless, failure -> Mono.fromRunnable(() -> caller.error(failure)))
                        .contextWrite(caller.contextView())
                        .toFuture();
            });
            caller.onCancel(() -> {
                dialled.cancel(false);
                attempts.dispose();
            });
            var unused = dialled.whenComplete((session, failure) -> {
                if (failure == null) {
                    caller.success(session);
                } else if (!dialled.isCancelled()) {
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
