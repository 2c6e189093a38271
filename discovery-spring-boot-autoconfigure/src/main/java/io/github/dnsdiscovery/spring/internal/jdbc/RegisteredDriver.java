package io.github.dnsdiscovery.spring.internal.jdbc;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Properties;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import org.springframework.beans.BeanUtils;

/** The one that {@link DriverManager} knows. It takes only the URLs that name a service. */
final class RegisteredDriver extends DiscoveredDriver {

    private static final RegisteredDriver INSTANCE = new RegisteredDriver();

    /** Nothing tells whether a driver minds being deregistered. Oracle's breaks for good, and MariaDB's closes its pools. */
    private static final Set<String> INDIFFERENT =
            Set.of("org.postgresql.Driver", "com.mysql.cj.jdbc.Driver", "org.h2.Driver");

    private RegisteredDriver() {}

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
            LoggerFactory.getLogger(RegisteredDriver.class).debug("The drivers keep their order", e);
        }
    }

    @Override
    public boolean acceptsURL(String url) {
        return ServiceUrl.serviceIn(url) != null;
    }

    @Override
    public @Nullable Connection connect(String url, Properties given) throws SQLException {
        String service = ServiceUrl.serviceIn(url);
        try {
            return service == null ? null : super.connect(url, given);
        } catch (SQLException failure) {
            if (isCalledByDriverManager() && isKnownToTheJvm(service + ".discovered")) {
                throw new IllegalStateException(
                        failure.getMessage() + " This is no SQLException, since DriverManager would then try " + service
                                + ".discovered as a host name, which a wildcard record answers here.",
                        failure);
            }
            throw failure;
        }
    }

    /** After an SQLException the real driver gets the URL, and asks the same. */
    private static boolean isKnownToTheJvm(String host) {
        try {
            return InetAddress.getAllByName(host).length > 0;
        } catch (UnknownHostException asItShouldBe) {
            return false;
        }
    }

    /** A pool that has found this driver calls it directly, and tries no other. */
    private static boolean isCalledByDriverManager() {
        return StackWalker.getInstance()
                .walk(frames ->
                        frames.limit(4).anyMatch(frame -> frame.getClassName().equals(DriverManager.class.getName())));
    }
}
