package io.github.dnsdiscovery.spring.internal.jdbc;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Set;
import org.slf4j.LoggerFactory;
import org.springframework.beans.BeanUtils;

/** Our driver's place in {@link DriverManager}. */
final class DriverRegistration {

    static final DiscoveredDriver INSTANCE = new DiscoveredDriver();

    /** Nothing tells whether a driver minds being deregistered. Oracle's breaks for good, and MariaDB's closes its pools. */
    private static final Set<String> INDIFFERENT =
            Set.of("org.postgresql.Driver", "com.mysql.cj.jdbc.Driver", "org.h2.Driver");

    private DriverRegistration() {}

    /** This loads no other driver, so in most applications ours comes first. */
    static void register() throws SQLException {
        DriverManager.registerDriver(INSTANCE);
    }

    static void deregister() throws SQLException {
        DriverManager.deregisterDriver(INSTANCE);
    }

    /** DriverManager gives a URL to the first driver that takes it, and a real one takes ours. */
    static synchronized void goAheadFor(String url) {
        try {
            for (Driver ahead : DriverManager.drivers()
                    .takeWhile(driver -> !driver.equals(INSTANCE))
                    .toList()) {
                if (INDIFFERENT.contains(ahead.getClass().getName()) && ahead.acceptsURL(url)) {
                    // It is registered twice for a moment, and never not at all.
                    Driver standIn = BeanUtils.instantiateClass(ahead.getClass());
                    DriverManager.registerDriver(standIn);
                    DriverManager.deregisterDriver(ahead);
                    DriverManager.registerDriver(ahead);
                    DriverManager.deregisterDriver(standIn);
                }
            }
        } catch (SQLException e) {
            LoggerFactory.getLogger(DriverRegistration.class).debug("The drivers keep their order", e);
        }
    }

    /** After an SQLException the real driver gets the URL, and asks the JVM for its host. That must find nobody. */
    static void preventFallingThrough(String service, SQLException failure) {
        if (isKnownToTheJvm(service + ".discovered")) {
            throw new IllegalStateException(
                    failure.getMessage() + " This is no SQLException, since DriverManager would then try " + service
                            + ".discovered as a host name, which a wildcard record answers here.",
                    failure);
        }
    }

    private static boolean isKnownToTheJvm(String host) {
        try {
            return InetAddress.getAllByName(host).length > 0;
        } catch (UnknownHostException asItShouldBe) {
            return false;
        }
    }
}
