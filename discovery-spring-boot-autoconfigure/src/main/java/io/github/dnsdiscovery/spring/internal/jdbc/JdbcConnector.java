package io.github.dnsdiscovery.spring.internal.jdbc;

import io.github.dnsdiscovery.Dialer;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.Causes;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.spring.internal.sql.LoginFailure;
import java.io.IOException;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Connects to the best address of a service that will have it. */
final class JdbcConnector {

    private static final String UNABLE_TO_CONNECT = "08001";
    private static final long RETRY_MILLIS = 250;

    private static final Set<String> CHECKED_ROLES =
            Set.of("primary", "master", "secondary", "slave", "preferSecondary", "preferSlave");

    private final JdbcApplication application;
    private final Driver driver;
    private final DriverSettings settings;
    private final ClientRouter router;

    JdbcConnector(JdbcApplication application, Driver driver, DriverSettings settings) {
        this.application = application;
        this.driver = driver;
        this.settings = settings;
        this.router = ClientRouter.of(application.service(settings.url().serviceName()));
    }

    /** Returns the dialer for a URL, and tells the router that it serves a database. */
    static Dialer dialerFor(ClientRouter router, DriverSettings settings) {
        router.markAsDatabase();
        return isSafeOnAnyServer(settings) ? router.failoverDialer() : router.dialer();
    }

    /** PostgreSQL's driver refuses a standby when the URL asks for a primary, and a URL that asks for a secondary does not write. */
    private static boolean isSafeOnAnyServer(DriverSettings settings) {
        return settings.url().hasSubprotocol("postgresql")
                && CHECKED_ROLES.contains(settings.url().option("targetServerType", settings.properties()));
    }

    /** A pool backs off for up to 5 s after each failure, and would sleep through a move. So all but its first are retried here. */
    Connection connect(@Nullable HikariPool pool) throws SQLException {
        if (pool == null) {
            return connect();
        }
        long end = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(pool.connectionTimeout());
        Semaphore changes = new Semaphore(0);
        Runnable listener = changes::release;
        router.addListener(listener);
        try {
            while (true) {
                try {
                    Connection connection = connect();
                    pool.failing = false;
                    return connection;
                } catch (SQLTransientConnectionException noEndpoint) {
                    if (!pool.failing || end - System.nanoTime() < 0 || pool.isClosed()) {
                        pool.failing = true;
                        throw noEndpoint;
                    }
                    var unused = changes.tryAcquire(RETRY_MILLIS, TimeUnit.MILLISECONDS);
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new SQLException("Interrupted while connecting", e);
        } finally {
            router.removeListener(listener);
        }
    }

    private Connection connect() throws SQLException {

        DriverSettings strict = settings.requiringPreferredRole();
        if (strict != null) {
            try {
                return firstThatServes(strict);
            } catch (SQLTransientConnectionException noneInThatRole) {
                // Any will do then.
            }
        }
        return firstThatServes(settings);
    }

    private Connection firstThatServes(DriverSettings chosen) throws SQLException {
        List<SQLException> failures = new ArrayList<>();
        try {
            // The driver gives its own connect timeout to the socket.
            return dialerFor(router, settings).connect(Duration.ZERO, (route, timeout) -> {
                try {
                    Connection connection = RoutedConnection.open(route, driver, chosen, application);
                    route.served();
                    return connection;
                } catch (SQLException failure) {
                    failures.add(failure);
                    report(failure, route);
                    throw failure;
                }
            });
        } catch (IOException noRoute) {
            SQLException all = new SQLTransientConnectionException(
                    noRoute.getMessage(), UNABLE_TO_CONNECT, failures.isEmpty() ? noRoute : failures.get(0));
            failures.stream().skip(1).forEach(all::addSuppressed);
            throw all;
        }
    }

    /** The dialer itself reports a failure to connect. */
    private void report(SQLException failure, Route route) {
        if (!Causes.isConnectFailure(failure)) {
            LoginFailure.of(failure, settings::codesOf).reportTo(route);
        }
    }
}
