package io.github.dnsdiscovery.spring.internal.jdbc;

import io.github.dnsdiscovery.Route;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;

/** The URL and properties that send a driver to one route. */
record DriverSettings(ServiceUrl url, Properties properties) {

    /** By name, since each class needs its driver. */
    static final Map<String, String> SOCKET_FACTORIES = Map.of(
            "postgresql",
            PinnedSockets.class.getName(),
            "mariadb",
            PinnedSockets.class.getPackageName() + ".MariaDbSockets",
            "mysql",
            PinnedSockets.class.getPackageName() + ".MySqlSockets");

    /** A driver in a servlet container's own class loader cannot load a class of the application's. */
    private static final Set<String> OUT_OF_SIGHT = Map.of(
                    "postgresql",
                    "org.postgresql.Driver",
                    "mariadb",
                    "org.mariadb.jdbc.Driver",
                    "mysql",
                    "com.mysql.cj.jdbc.Driver")
            .entrySet()
            .stream()
            .filter(driver -> cannotSeeUs(driver.getValue()))
            .map(Map.Entry::getKey)
            .collect(Collectors.toSet());

    /** Any other driver may read something into its host, or use TLS unasked. */
    private static final List<String> TAKE_ADDRESSES =
            List.of("h2", "hsqldb", "derby", "db2", "firebirdsql", "oracle", "sqlserver");

    private static final String ROLE = "targetServerType";
    private static final Pattern OWN_SOCKETS = Pattern.compile("(?i)\\b(socketFactory|socksProxyHost)");
    private static final Pattern TLS = Pattern.compile("(?i)ssl|tls|tcps|hsqls|encrypt");
    private static final Pattern KERBEROS = Pattern.compile("(?i)kerberos|krb|gss|integratedSecurity|principal");

    private static boolean cannotSeeUs(String driver) {
        ClassLoader ours = DriverSettings.class.getClassLoader();
        return ClassUtils.isPresent(driver, ours)
                && !ClassUtils.isVisible(
                        PinnedSockets.class,
                        ClassUtils.resolveClassName(driver, ours).getClassLoader());
    }

    static Properties copyOf(Properties given) {
        Properties copy = new Properties();
        given.stringPropertyNames().forEach(key -> copy.put(key, given.getProperty(key)));
        copy.putAll(given);
        return copy;
    }

    /** The application's factory may reach hosts that a plain socket cannot. */
    boolean hasOwnSockets() {
        return mentions(OWN_SOCKETS);
    }

    boolean asksForTls() {
        return mentions(TLS) || url.hasSubprotocol("sqlserver");
    }

    boolean asksForPrimary() {
        return url.option(ROLE, properties).matches("primary|master");
    }

    /** PostgreSQL's driver takes any server for {@code preferSecondary} when it sees one at a time. Null for other settings. */
    @Nullable
    DriverSettings requiringPreferredRole() {
        String role = url.option(ROLE, properties);
        if (!role.startsWith("prefer")) {
            return null;
        }
        Properties strict = copyOf(properties);
        strict.setProperty(ROLE, role.equals("preferPrimary") ? "primary" : "secondary");
        return new DriverSettings(url.withOption(ROLE, strict.getProperty(ROLE)), strict);
    }

    /** Whether a socket of ours dials the address, while the URL has the server name. */
    boolean isPinned(Route route) {
        return socketFactory() != null
                && (!route.address().isUnresolved() || System.getProperty("socksProxyHost") == null);
    }

    /** Whether the driver needs a name in its URL, and so resolves that by itself. */
    boolean needsHost() {
        return socketFactory() == null
                && (hasOwnSockets()
                        || TAKE_ADDRESSES.stream().noneMatch(url::hasSubprotocol)
                        || mentions(KERBEROS)
                        || (mentions(TLS) && !url.hasSubprotocol("sqlserver")));
    }

    String urlOf(Route route) {
        String host = isPinned(route) || (isOutOfSight() && asksForTls())
                ? route.serverName()
                : needsHost() || route.address().isUnresolved()
                        ? route.endpoint().host()
                        : route.address().getAddress().getHostAddress();
        return url.with(host, route.address().getPort());
    }

    Properties propertiesOf(Route route, String pin) {
        Properties all = copyOf(properties);
        if (isPinned(route)) {
            all.setProperty("socketFactory", socketFactory());
            all.setProperty(PinnedSockets.PIN, pin);
        } else if (url.hasSubprotocol("sqlserver") && !mentions(Pattern.compile("(?i)hostNameInCertificate"))) {
            all.setProperty("hostNameInCertificate", route.serverName());
        }
        return all;
    }

    private @Nullable String protocol() {
        return url.hasSubprotocol("mysql") && url.mentions(Pattern.compile("permitMysqlScheme"))
                ? "mariadb"
                : SOCKET_FACTORIES.keySet().stream()
                        .filter(url::hasSubprotocol)
                        .findFirst()
                        .orElse(null);
    }

    /** Such a driver verifies the host in its URL, so with TLS that is the name, as it would be without us. */
    boolean isOutOfSight() {
        return !hasOwnSockets() && OUT_OF_SIGHT.contains(protocol());
    }

    private @Nullable String socketFactory() {
        String protocol = protocol();
        return protocol == null || hasOwnSockets() || isOutOfSight() ? null : SOCKET_FACTORIES.get(protocol);
    }

    private boolean mentions(Pattern option) {
        return url.mentions(option)
                || properties.keySet().stream()
                        .anyMatch(key -> option.matcher(key.toString()).find());
    }

    @Override
    public String toString() {
        return url.serviceName();
    }
}
