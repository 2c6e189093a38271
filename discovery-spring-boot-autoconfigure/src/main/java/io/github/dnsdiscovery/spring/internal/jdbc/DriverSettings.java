package io.github.dnsdiscovery.spring.internal.jdbc;

import static java.util.Objects.requireNonNullElse;

import io.github.dnsdiscovery.Dialer;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.spring.internal.routing.RouteNames;
import io.github.dnsdiscovery.spring.internal.sql.Database;
import io.github.dnsdiscovery.spring.internal.sql.SqlError;
import io.github.dnsdiscovery.spring.internal.sql.TargetServerType;
import java.net.InetAddress;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;

/**
 * A data source's URL and driver properties. It works out the host and the properties that make the real driver
 * connect to one route.
 */
record DriverSettings(ServiceUrl url, Properties properties) {

    /**
     * The socket factories by subprotocol. Two are given by name, because loading their classes needs their drivers.
     */
    static final Map<String, String> SOCKET_FACTORIES = Map.of(
            "postgresql",
            PostgresSocketFactory.class.getName(),
            "mariadb",
            PostgresSocketFactory.class.getPackageName() + ".MariaDbSocketFactory",
            "mysql",
            PostgresSocketFactory.class.getPackageName() + ".MySqlSocketFactory");

    /**
     * The subprotocols whose driver cannot load our socket factory, as when it is in a servlet container's own class
     * loader.
     */
    private static final Set<String> ISOLATED_DRIVERS = Map.of(
                    "postgresql",
                    "org.postgresql.Driver",
                    "mariadb",
                    "org.mariadb.jdbc.Driver",
                    "mysql",
                    "com.mysql.cj.jdbc.Driver")
            .entrySet()
            .stream()
            .filter(driver -> isIsolated(driver.getValue()))
            .map(Map.Entry::getKey)
            .collect(Collectors.toSet());

    /**
     * These drivers work with an IP address as their host. An unknown driver may depend on the name, or use TLS by
     * default.
     */
    private static final List<String> DRIVERS_THAT_ACCEPT_AN_ADDRESS =
            List.of("h2", "hsqldb", "derby", "db2", "firebirdsql", "oracle", "sqlserver");

    private static final Pattern CUSTOM_SOCKET_OPTION =
            Pattern.compile("(?i)(^|[?&;:,])\\s*(socketFactory|socksProxyHost)");
    private static final Pattern TLS_PROTOCOL_OR_FLAG = Pattern.compile("(?i)[:@](ssl|tcps|hsqls|https):|[?&]ssl(&|$)");
    private static final Pattern TLS_OPTION = enabledOption("ssl|tls|(?<![\\w.])encrypt\\b");
    private static final Pattern KERBEROS_OPTION = enabledOption("kerberos|krb|gss|integratedSecurity|principal");
    private static final Pattern KERBEROS_VALUE = Pattern.compile("(?i)auth[\\w.]*=[^&;]*(kerberos|krb|gss)");
    private static final Pattern CERTIFICATE_NAME = Pattern.compile("(?i)hostNameInCertificate=");

    /** With this option, MariaDB's driver takes a {@code jdbc:mysql:} URL. */
    private static final Pattern PERMIT_MYSQL_SCHEME = Pattern.compile("permitMysqlScheme");

    /** Matches an option whose key holds one of the words, unless its value turns it off. */
    private static Pattern enabledOption(String words) {
        return Pattern.compile("(?i)(^|[?&;:,])\\s*[\\w.-]*(" + words
                + ")[\\w.-]*\\s*=(?!\\s*(false|off|no|none|0|disabled?)\\s*([&;,]|$))");
    }

    private static boolean isIsolated(String driver) {
        ClassLoader ours = DriverSettings.class.getClassLoader();
        return ClassUtils.isPresent(driver, ours)
                && !ClassUtils.isVisible(
                        PostgresSocketFactory.class,
                        ClassUtils.resolveClassName(driver, ours).getClassLoader());
    }

    static Properties copyOf(Properties given) {
        Properties copy = new Properties();
        given.stringPropertyNames().forEach(key -> copy.put(key, given.getProperty(key)));
        copy.putAll(given);
        return copy;
    }

    /**
     * Returns whether the application has set a socket factory or a SOCKS proxy, which may reach hosts that a plain socket
     * cannot.
     */
    boolean hasCustomSocketFactory() {
        return matchesOption(CUSTOM_SOCKET_OPTION);
    }

    SqlError codesOf(Throwable failure) {
        Database database = Database.of(url::hasSubprotocol);
        if (failure instanceof SQLException known) {
            return SqlError.of(database, known.getSQLState(), known.getErrorCode());
        }
        return SqlError.of(database, null, 0);
    }

    private boolean asksForTls() {
        return matchesOption(TLS_PROTOCOL_OR_FLAG) || matchesOption(TLS_OPTION);
    }

    /** Returns the role that the settings ask for. An invalid value counts as none, and the driver reports it. */
    TargetServerType targetServerType() {
        String value = url.option(TargetServerType.OPTION, properties);
        return requireNonNullElse(TargetServerType.parse(value), TargetServerType.ANY);
    }

    DriverSettings withTargetServerType(TargetServerType role) {
        Properties changed = copyOf(properties);
        changed.setProperty(TargetServerType.OPTION, role.optionValue());
        return new DriverSettings(url.withOption(TargetServerType.OPTION, role.optionValue()), changed);
    }

    /** Only PostgreSQL's own driver is known to enforce {@code targetServerType}, so no other may fail over because of it. */
    Dialer dialerFor(ClientRouter router) {
        TargetServerType enforced = url.hasSubprotocol("postgresql") ? targetServerType() : TargetServerType.ANY;
        return enforced.dialerFor(router);
    }

    /** Returns whether our socket factory connects to the address, so that the URL can keep the server name. */
    boolean usesOurSocketFactory(Route route) {
        return socketFactory() != null
                && (!route.address().isUnresolved() || System.getProperty("socksProxyHost") == null);
    }

    /**
     * Returns whether the driver must get the endpoint's host name, because it or its socket factory may depend on that
     * name.
     */
    private boolean needsEndpointHost() {
        return hasCustomSocketFactory() || usesKerberos() || isUnknownDriver() || cannotLoadSocketFactory();
    }

    private boolean isUnknownDriver() {
        return protocol() == null && DRIVERS_THAT_ACCEPT_AN_ADDRESS.stream().noneMatch(url::hasSubprotocol);
    }

    private boolean usesKerberos() {
        return matchesOption(KERBEROS_OPTION) || matchesOption(KERBEROS_VALUE);
    }

    /** Returns the host for the driver's URL. This may ask the JVM's resolver, and so may block. */
    String hostOf(Route route) {
        if (usesOurSocketFactory(route) || needsServerName(route)) {
            return route.serverName();
        }
        if (needsEndpointHost() || route.address().isUnresolved()) {
            return route.endpoint().host();
        }
        return route.address().getAddress().getHostAddress();
    }

    private boolean needsServerName(Route route) {
        // SQL Server's driver verifies hostNameInCertificate if it gets another host. Any other verifies its host.
        if (asksForTls() && !isSqlServer()) {
            return true;
        }
        if (isSqlServer() || usesKerberos()) {
            // The login names the server, and a gateway such as Azure SQL's picks the server by that name. A name
            // that the JVM does not know would fail, and a server-name that leads elsewhere would bypass the records.
            InetAddress resolved = RouteNames.jvmAddressOf(route.serverName());
            return resolved != null
                    && (RouteNames.serverNameIsDnsName(route)
                            || resolved.equals(route.address().getAddress()));
        }
        // An unknown driver may use TLS by default, so it gets the name whenever the name leads to the same address.
        return isUnknownDriver()
                && !route.address().isUnresolved()
                && !route.serverName().equals(route.endpoint().host())
                && RouteNames.serverNameIsDnsName(route)
                && route.address().getAddress().equals(RouteNames.jvmAddressOf(route.serverName()));
    }

    private boolean isSqlServer() {
        return url.hasSubprotocol("sqlserver");
    }

    /** Returns the driver's properties for a URL with the given host. */
    Properties propertiesOf(Route route, String host, String bindingId) {
        Properties all = copyOf(properties);
        if (usesOurSocketFactory(route)) {
            all.setProperty("socketFactory", socketFactory());
            all.setProperty(RouteBinding.ID_PROPERTY, bindingId);
        } else if (isSqlServer() && !host.equals(route.serverName()) && !matchesOption(CERTIFICATE_NAME)) {
            all.setProperty("hostNameInCertificate", route.serverName());
        }
        return all;
    }

    /** Returns the key in {@link #SOCKET_FACTORIES} of the driver that takes the URL, or null for any other driver. */
    private @Nullable String protocol() {
        if (url.hasSubprotocol("mysql") && url.matchesOption(PERMIT_MYSQL_SCHEME)) {
            return "mariadb";
        }
        return SOCKET_FACTORIES.keySet().stream()
                .filter(url::hasSubprotocol)
                .findFirst()
                .orElse(null);
    }

    /** Returns whether the driver supports our socket factory, but its class loader cannot load that class. */
    private boolean cannotLoadSocketFactory() {
        return !hasCustomSocketFactory() && ISOLATED_DRIVERS.contains(protocol());
    }

    private @Nullable String socketFactory() {
        String protocol = protocol();
        if (protocol == null || hasCustomSocketFactory() || cannotLoadSocketFactory()) {
            return null;
        }
        return SOCKET_FACTORIES.get(protocol);
    }

    private boolean matchesOption(Pattern option) {
        return url.matchesOption(option)
                || properties.entrySet().stream()
                        .anyMatch(entry -> option.matcher(entry.getKey() + "=" + entry.getValue())
                                .find());
    }

    /** Leaves out the URL and the properties, which may hold a password. */
    @Override
    public String toString() {
        return url.serviceName();
    }
}
