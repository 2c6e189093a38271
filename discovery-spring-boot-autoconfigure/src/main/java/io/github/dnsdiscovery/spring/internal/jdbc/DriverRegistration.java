package io.github.dnsdiscovery.spring.internal.jdbc;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Set;
import org.slf4j.LoggerFactory;
import org.springframework.beans.BeanUtils;

/** Registers {@link DiscoveredDriver} with {@link DriverManager}, and keeps it ahead of the real drivers. */
final class DriverRegistration {

    static final DiscoveredDriver INSTANCE = new DiscoveredDriver();

    /**
     * The drivers that are known to survive being deregistered. Oracle's stops working for good, and MariaDB's closes its
     * pools.
     */
    private static final Set<String> SAFE_TO_REREGISTER =
            Set.of("org.postgresql.Driver", "com.mysql.cj.jdbc.Driver", "org.h2.Driver");

    private DriverRegistration() {}

    /** Registering loads no other driver, so in most applications this driver comes first. */
    static void register() throws SQLException {
        DriverManager.registerDriver(INSTANCE);
    }

    static void deregister() throws SQLException {
        DriverManager.deregisterDriver(INSTANCE);
    }

    /**
     * Moves the real drivers that accept the URL behind {@link DiscoveredDriver}. {@link DriverManager} gives a URL to the
     * first driver that accepts it, and a real driver would treat {@code NAME.discovered} as a host name.
     */
    static synchronized void takePrecedenceFor(String url) {
        try {
            for (Driver earlier : DriverManager.drivers()
                    .takeWhile(driver -> !driver.equals(INSTANCE))
                    .toList()) {
                if (SAFE_TO_REREGISTER.contains(earlier.getClass().getName()) && earlier.acceptsURL(url)) {
                    // A second instance serves other threads while the first is deregistered.
                    Driver temporary = BeanUtils.instantiateClass(earlier.getClass());
                    DriverManager.registerDriver(temporary);
                    DriverManager.deregisterDriver(earlier);
                    DriverManager.registerDriver(earlier);
                    DriverManager.deregisterDriver(temporary);
                }
            }
        } catch (SQLException e) {
            LoggerFactory.getLogger(DriverRegistration.class)
                    .debug(
                            "Cannot reorder the JDBC drivers. DriverManager may try NAME.discovered as a host name before it connects through the service.",
                            e);
        }
    }

    /**
     * After an {@link SQLException}, {@link DriverManager} passes the URL to the real driver, which resolves {@code
     * NAME.discovered} through the JVM. If a wildcard record answers that name, the driver would send the credentials to
     * an unrelated host, so this method throws an unchecked exception to stop it.
     */
    static void preventFallThrough(String service, SQLException failure) {
        if (resolvesInJvm(service + ".discovered")) {
            throw new IllegalStateException(
                    failure.getMessage()
                            + " (This is not thrown as an SQLException, because DriverManager would then connect to "
                            + service
                            + ".discovered as a host name, which a wildcard DNS record resolves on this machine.)",
                    failure);
        }
    }

    private static boolean resolvesInJvm(String host) {
        try {
            return InetAddress.getAllByName(host).length > 0;
        } catch (UnknownHostException expected) {
            return false;
        }
    }
}
