package io.github.dnsdiscovery.spring.internal.jdbc;

import io.github.dnsdiscovery.internal.spi.Causes;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.spring.internal.sql.LoginFailure;
import io.github.dnsdiscovery.spring.internal.sql.TargetServerType;
import java.io.IOException;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Opens one JDBC connection, by trying a service's addresses in turn until one accepts the login. */
final class JdbcConnector {

    private static final String UNABLE_TO_CONNECT = "08001";
    private static final long RETRY_INTERVAL_MILLIS = 250;

    private final JdbcContext context;
    private final Driver driver;
    private final DriverSettings settings;
    private final ClientRouter router;

    JdbcConnector(JdbcContext context, Driver driver, DriverSettings settings) {
        this.context = context;
        this.driver = driver;
        this.settings = settings;
        this.router = ClientRouter.of(context.service(settings.url().serviceName()));
    }

    /**
     * HikariCP backs off for up to 5 seconds after each failure, which would delay a failover by as much. So once a pool has
     * been given the error of an outage, its further attempts are retried here, for up to its connection timeout.
     *
     * @param pool the pool whose own thread is calling, or null for any other caller, who gets one attempt
     */
    Connection connect(@Nullable HikariPoolAdapter pool) throws SQLException {
        if (pool == null) {
            return connectOnce();
        }
        long deadlineNanos = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(pool.connectionTimeoutMillis());
        Semaphore routeChanges = new Semaphore(0);
        Runnable listener = routeChanges::release;
        router.addListener(listener);
        try {
            while (true) {
                try {
                    Connection connection = connectOnce();
                    pool.setOutageReported(false);
                    return connection;
                } catch (SQLTransientConnectionException noEndpoint) {
                    if (!pool.isOutageReported() || deadlineNanos - System.nanoTime() < 0 || pool.isClosed()) {
                        pool.setOutageReported(true);
                        throw noEndpoint;
                    }
                    var unused = routeChanges.tryAcquire(RETRY_INTERVAL_MILLIS, TimeUnit.MILLISECONDS);
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new SQLException(
                    "Interrupted while connecting to service " + settings.url().serviceName() + ".", e);
        } finally {
            router.removeListener(listener);
        }
    }

    private Connection connectOnce() throws SQLException {
        TargetServerType preferredRole = settings.targetServerType().preferredRole();
        if (preferredRole != null) {
            try {
                return tryAddresses(settings.withTargetServerType(preferredRole));
            } catch (SQLTransientConnectionException noServerInThatRole) {
                // The role is only a preference, so the second pass accepts any server.
            }
        }
        return tryAddresses(settings);
    }

    /** Throws {@link SQLTransientConnectionException} when no address is left, with the driver's first error as its cause. */
    private Connection tryAddresses(DriverSettings passSettings) throws SQLException {
        List<SQLException> failures = new ArrayList<>();
        try {
            // The dialer gets no timeout, because the driver passes its own connect timeout to the socket.
            return settings.dialerFor(router).connect(Duration.ZERO, (route, timeout) -> {
                try {
                    Connection connection =
                            JdbcRoutedConnection.open(ClientRoute.of(route), driver, passSettings, context);
                    route.served();
                    return connection;
                } catch (SQLException failure) {
                    failures.add(failure);
                    // The dialer itself reports a failure to connect.
                    if (!Causes.isConnectFailure(failure)) {
                        LoginFailure.of(failure, settings::codesOf).reportTo(route);
                    }
                    throw failure;
                }
            });
        } catch (IOException noRoute) {
            SQLException noEndpoint = new SQLTransientConnectionException(
                    noRoute.getMessage(), UNABLE_TO_CONNECT, failures.isEmpty() ? noRoute : failures.get(0));
            failures.stream().skip(1).forEach(noEndpoint::addSuppressed);
            throw noEndpoint;
        }
    }
}
