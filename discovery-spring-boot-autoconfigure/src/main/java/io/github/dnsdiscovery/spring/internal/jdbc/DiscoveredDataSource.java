package io.github.dnsdiscovery.spring.internal.jdbc;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import com.zaxxer.hikari.util.DriverDataSource;
import java.io.PrintWriter;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.SQLTransientConnectionException;
import java.util.logging.Logger;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** Where a HikariCP pool gets its connections from. It reads the pool's settings anew for each. */
final class DiscoveredDataSource implements DataSource {
    private static final long RETRY_MILLIS = 250;

    private final HikariConfig config;
    private final String url;
    private final JdbcConnector connector;
    private final PoolEviction eviction;
    private volatile boolean hasConnected;
    private volatile boolean failing;

    DiscoveredDataSource(HikariConfig config, JdbcConnector connector) {
        this.config = config;
        this.url = config.getJdbcUrl();
        this.connector = connector;
        this.eviction = new PoolEviction(connector.service());
    }

    /** A pool that was copied from another may have been given another URL. */
    boolean serves(HikariConfig other) {
        return url.equals(other.getJdbcUrl());
    }

    void evictFrom(HikariDataSource pool) {
        eviction.add(pool);
    }

    @Override
    public Connection getConnection() throws SQLException {
        return getConnection(null, config.getPassword());
    }

    @Override
    public Connection getConnection(@Nullable String user, @Nullable String password) throws SQLException {
        JdbcConnector.Dialer driver = (target, properties) -> {
            DataSource source = new DriverDataSource(target, config.getDriverClassName(), properties, user, password);
            return user == null ? source.getConnection() : source.getConnection(user, password);
        };
        return serves(config) ? connect(driver) : driver.connect(config.getJdbcUrl(), config.getDataSourceProperties());
    }

    /** The pool backs off for up to 5 s after each failure, and would sleep through a move. So all but the first are retried here. */
    private Connection connect(JdbcConnector.Dialer driver) throws SQLException {
        long end = System.nanoTime() + MILLISECONDS.toNanos(config.getConnectionTimeout());
        while (true) {
            try {
                Connection connection = connector.connect(driver, config.getDataSourceProperties(), eviction::opened);
                hasConnected = true;
                failing = false;
                return connection;
            } catch (SQLTransientConnectionException noEndpoint) {
                if (!failing || end - System.nanoTime() < 0 || !eviction.hasOpenPool() || !pause()) {
                    failing = hasConnected;
                    throw noEndpoint;
                }
            }
        }
    }

    private static boolean pause() {
        try {
            Thread.sleep(RETRY_MILLIS);
            return true;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return false;
        }
    }

    // These go to DriverManager, as they do for any pool that has a URL.

    @Override
    public void setLoginTimeout(int seconds) {
        DriverManager.setLoginTimeout(seconds);
    }

    @Override
    public int getLoginTimeout() {
        return DriverManager.getLoginTimeout();
    }

    @Override
    public PrintWriter getLogWriter() throws SQLException {
        throw new SQLFeatureNotSupportedException();
    }

    @Override
    public void setLogWriter(PrintWriter writer) throws SQLException {
        throw new SQLFeatureNotSupportedException();
    }

    @Override
    public Logger getParentLogger() throws SQLFeatureNotSupportedException {
        throw new SQLFeatureNotSupportedException();
    }

    @Override
    public <T> T unwrap(Class<T> type) throws SQLException {
        throw new SQLFeatureNotSupportedException();
    }

    @Override
    public boolean isWrapperFor(Class<?> type) {
        return false;
    }
}
