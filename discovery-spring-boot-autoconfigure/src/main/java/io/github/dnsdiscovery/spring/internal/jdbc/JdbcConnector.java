package io.github.dnsdiscovery.spring.internal.jdbc;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.routing.ConnectFailures;
import io.github.dnsdiscovery.spring.internal.routing.EndpointAddresses;
import io.github.dnsdiscovery.spring.internal.routing.Moves;
import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import io.github.dnsdiscovery.spring.internal.routing.TcpProbe;
import java.net.InetSocketAddress;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Properties;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.BooleanSupplier;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Connects to the best endpoint of a service that will have it, and ejects those that take no connection. */
final class JdbcConnector {
    private static final String UNABLE_TO_CONNECT = "08001";

    /**
     * The server is starting or stopping, hung up, or has another role than the URL asks for. A full server and a wrong
     * password are not here: they would send the pool to a standby, and hide the cause.
     */
    private static final Set<String> TRY_ANOTHER = Set.of("08000", UNABLE_TO_CONNECT, "08S01", "57P03");

    /** The real driver. */
    interface Dialer {
        Connection connect(String url, Properties properties) throws SQLException;
    }

    private final DiscoveredService service;
    private final ServiceUrl url;

    JdbcConnector(DiscoveredServices services, ServiceUrl url) {
        this.service = services.get(url.serviceName());
        this.url = url;
    }

    DiscoveredService service() {
        return service;
    }

    void warnOfTlsToAddresses(Properties properties) {
        if (new DriverSettings(url, properties).dependsOnAddressForTls()
                && service.endpoints().stream()
                        .anyMatch(endpoint ->
                                !ServiceHosts.tlsName(service, endpoint).equals(endpoint.host()))) {
            LoggerFactory.getLogger(JdbcConnector.class)
                    .warn(
                            "Service {} gives addresses, and this JDBC driver or socket factory cannot dial one address and verify another name. It gets the address as its host, so tell it the certificate's name in its own settings, or use SRV targets.",
                            service.name());
        }
    }

    /** @param onConnected hears of the connection before the last look at whether its endpoint has left, so that no move is missed */
    Connection connect(Dialer driver, Properties properties, BiConsumer<DiscoveredEndpoint, Connection> onConnected)
            throws SQLException {
        DriverSettings settings = new DriverSettings(url, properties);
        Set<String> tried = new LinkedHashSet<>();
        List<SQLException> failures = new ArrayList<>();
        for (DiscoveredEndpoint next = nextAfter(tried); next != null; next = nextAfter(tried)) {
            tried.add(next.hostAndPort());
            try {
                Connection connection = attempt(next, driver, settings, onConnected);
                if (connection != null) {
                    return connection;
                }
            } catch (SQLException failure) {
                if (ConnectFailures.isConnectFailure(failure)) {
                    service.eject(next, failure);
                } else if (!anotherMayServe(failure)) {
                    throw failure;
                }
                failures.add(failure);
            }
        }
        throw noEndpoint(tried, failures);
    }

    private @Nullable DiscoveredEndpoint nextAfter(Set<String> tried) {
        return service.failoverOrder().stream()
                .filter(endpoint -> !tried.contains(endpoint.hostAndPort()))
                .findFirst()
                .orElse(null);
    }

    private @Nullable Connection attempt(
            DiscoveredEndpoint endpoint,
            Dialer driver,
            DriverSettings settings,
            BiConsumer<DiscoveredEndpoint, Connection> onConnected)
            throws SQLException {
        boolean best = Moves.isSelectable(service, endpoint);
        BooleanSupplier left = () -> !Moves.isAmong(best ? service.selectable() : service.endpoints(), endpoint);
        Connection connection = ConnectAttempt.run(
                () -> {
                    InetSocketAddress address = EndpointAddresses.OF_JVM.first(service, endpoint);
                    return driver.connect(settings.urlOf(endpoint, address), settings.propertiesOf(address));
                },
                left,
                () -> {
                    if (!settings.hasOwnSockets() && service.endpoints().size() > 1) {
                        TcpProbe.ejectIfSilent(service, endpoint, EndpointAddresses.OF_JVM.first(service, endpoint));
                    }
                });
        if (connection != null) {
            onConnected.accept(endpoint, connection);
            if (left.getAsBoolean()) {
                connection.close();
                return null;
            }
        }
        return connection;
    }

    private static boolean anotherMayServe(SQLException failure) {
        return TRY_ANOTHER.contains(String.valueOf(failure.getSQLState()))
                && ConnectFailures.causes(failure).noneMatch(SSLException.class::isInstance);
    }

    private SQLException noEndpoint(Set<String> tried, List<SQLException> failures) {
        SQLException all = new SQLTransientConnectionException(
                tried.isEmpty()
                        ? "Service " + service.name()
                                + " has no endpoint. Check its DNS records, or give it a fallback."
                        : "No endpoint of service " + service.name() + " takes a connection; tried " + tried,
                UNABLE_TO_CONNECT,
                failures.isEmpty() ? null : failures.get(0));
        failures.stream().skip(1).forEach(all::addSuppressed);
        return all;
    }
}
