package io.github.dnsdiscovery.spring.internal.jdbc;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.DriverPropertyInfo;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.Properties;
import java.util.logging.Logger;

/** For a data source that pools nothing, such as the one that Boot makes for a migration with a URL or user of its own. */
final class DiscoveredDriver implements Driver {
    private final Driver driver;
    private final DiscoveredServices services;

    DiscoveredDriver(Driver driver, DiscoveredServices services) {
        this.driver = driver;
        this.services = services;
    }

    @Override
    public Connection connect(String url, Properties properties) throws SQLException {
        ServiceUrl named = ServiceUrl.parse(url);
        return named == null
                ? driver.connect(url, properties)
                : new JdbcConnector(services, named).connect(driver::connect, properties, (endpoint, connection) -> {});
    }

    @Override
    public boolean acceptsURL(String url) throws SQLException {
        return driver.acceptsURL(url);
    }

    @Override
    public DriverPropertyInfo[] getPropertyInfo(String url, Properties properties) throws SQLException {
        return driver.getPropertyInfo(url, properties);
    }

    @Override
    public int getMajorVersion() {
        return driver.getMajorVersion();
    }

    @Override
    public int getMinorVersion() {
        return driver.getMinorVersion();
    }

    @Override
    public boolean jdbcCompliant() {
        return driver.jdbcCompliant();
    }

    @Override
    public Logger getParentLogger() throws SQLFeatureNotSupportedException {
        return driver.getParentLogger();
    }
}
