package io.github.dnsdiscovery.spring.internal.jdbc;

import java.sql.Connection;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.DriverPropertyInfo;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.Properties;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * The JDBC driver for URLs whose host is {@code NAME.discovered}. It has the real driver connect to one of the
 * service's addresses, so a pool is routed by its URL alone, wherever it was created. Any other URL is passed to the
 * real driver unchanged, because an application may copy a pool's settings, including this driver class, and change
 * only the URL.
 */
public final class DiscoveredDriver implements Driver {

    private static final StackWalker STACK = StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE);

    /** Null unless a post-processor gave this instance to one data source. The context is then found for each connection. */
    private final @Nullable JdbcContext context;

    /** Pools and Spring Boot call this constructor by reflection. */
    public DiscoveredDriver() {
        this(null);
    }

    DiscoveredDriver(@Nullable JdbcContext context) {
        this.context = context;
    }

    private static @Nullable Driver registeredDriver(String url) throws SQLException {
        for (Driver driver : DriverManager.drivers().toList()) {
            if (!(driver instanceof DiscoveredDriver) && driver.acceptsURL(url)) {
                return driver;
            }
        }
        return null;
    }

    /**
     * The instance in {@link DriverManager} accepts only URLs that name a service, unless HikariCP asks. HikariCP looks up
     * the registered instance of its driver class, and a copy of a pool's settings may have any URL.
     */
    @Override
    public boolean acceptsURL(String url) {
        return ServiceUrl.serviceIn(url) != null
                || !equals(DriverRegistration.INSTANCE)
                || STACK.getCallerClass().getName().startsWith("com.zaxxer.hikari.");
    }

    @Override
    public @Nullable Connection connect(String url, Properties given) throws SQLException {
        ServiceUrl serviceUrl = ServiceUrl.parse(url);
        boolean calledByDriverManager = STACK.getCallerClass() == DriverManager.class;
        if (serviceUrl == null && calledByDriverManager) {
            // DriverManager goes on to the real driver by itself.
            return null;
        }
        try {
            return connect(url, serviceUrl, given);
        } catch (SQLException failure) {
            if (serviceUrl != null && calledByDriverManager) {
                DriverRegistration.preventFallThrough(serviceUrl.serviceName(), failure);
            }
            throw failure;
        }
    }

    private @Nullable Connection connect(String url, @Nullable ServiceUrl serviceUrl, Properties given)
            throws SQLException {
        Properties properties = DriverSettings.copyOf(given);
        Object contextId = properties.remove(JdbcContext.ID_PROPERTY);
        JdbcContext owner = context;
        if (owner == null && serviceUrl != null) {
            owner = JdbcContext.ownerOf(url, serviceUrl.serviceName(), contextId);
        }
        Driver driver = owner == null ? null : owner.realDriver(url);
        if (driver == null) {
            driver = registeredDriver(url);
        }
        if (driver == null) {
            throw new SQLException(
                    "Cannot connect, because no JDBC driver accepts the data source's URL. Check the URL, and add the database's driver to the class path.",
                    "08001");
        }
        if (serviceUrl == null || owner == null) {
            return driver.connect(url, properties);
        }
        return new JdbcConnector(owner, driver, new DriverSettings(serviceUrl, properties))
                .connect(owner.poolOfCurrentThread(url));
    }

    @Override
    public DriverPropertyInfo[] getPropertyInfo(String url, Properties properties) throws SQLException {
        Driver driver = registeredDriver(url);
        return driver == null ? new DriverPropertyInfo[0] : driver.getPropertyInfo(url, properties);
    }

    @Override
    public int getMajorVersion() {
        return 1;
    }

    @Override
    public int getMinorVersion() {
        return 0;
    }

    @Override
    public boolean jdbcCompliant() {
        return false;
    }

    @Override
    public Logger getParentLogger() throws SQLFeatureNotSupportedException {
        throw new SQLFeatureNotSupportedException();
    }
}
