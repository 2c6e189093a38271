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
 * Takes the URLs that name a service, and has the real driver connect to one of its addresses. So a pool's own URL decides,
 * wherever the pool was made. A pool that has this as its driver class may be copied for any other URL, which passes through.
 */
public final class DiscoveredDriver implements Driver {

    private static final StackWalker STACK = StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE);

    private final @Nullable JdbcApplication application;

    /** Pools and Boot call this. */
    public DiscoveredDriver() {
        this(null);
    }

    DiscoveredDriver(@Nullable JdbcApplication application) {
        this.application = application;
    }

    static @Nullable Driver realDriver(String url) throws SQLException {
        for (Driver driver : DriverManager.drivers().toList()) {
            if (!(driver instanceof DiscoveredDriver) && driver.acceptsURL(url)) {
                return driver;
            }
        }
        return null;
    }

    /** HikariCP takes the registered driver of its class, or warns, and a copy of a pool may have any URL. */
    @Override
    public boolean acceptsURL(String url) {
        return ServiceUrl.serviceIn(url) != null
                || !equals(DriverRegistration.INSTANCE)
                || STACK.getCallerClass().getName().startsWith("com.zaxxer.hikari.");
    }

    @Override
    public @Nullable Connection connect(String url, Properties given) throws SQLException {
        ServiceUrl named = ServiceUrl.parse(url);
        boolean othersFollow = STACK.getCallerClass() == DriverManager.class;
        try {
            return named == null && othersFollow ? null : connect(url, named, given);
        } catch (SQLException failure) {
            if (named != null && othersFollow) {
                DriverRegistration.preventFallingThrough(named.serviceName(), failure);
            }
            throw failure;
        }
    }

    private @Nullable Connection connect(String url, @Nullable ServiceUrl named, Properties given) throws SQLException {
        Properties properties = DriverSettings.copyOf(given);
        Object mark = properties.remove(JdbcApplication.MARK);
        JdbcApplication owner = named == null || application != null
                ? application
                : JdbcApplication.ownerOf(url, named.serviceName(), mark);
        Driver chosen = owner == null ? null : owner.drivers.get(url);
        Driver driver = chosen != null ? chosen : realDriver(url);
        if (driver == null) {
            throw new SQLException("No JDBC driver takes this URL: add one to the class path", "08001");
        }
        return named == null || owner == null
                ? driver.connect(url, properties)
                : new JdbcConnector(owner, driver, new DriverSettings(named, properties))
                        .connect(owner.poolOfThisThread(url));
    }

    @Override
    public DriverPropertyInfo[] getPropertyInfo(String url, Properties properties) throws SQLException {
        Driver driver = realDriver(url);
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
