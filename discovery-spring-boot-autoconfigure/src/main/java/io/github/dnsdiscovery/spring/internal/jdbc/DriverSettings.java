package io.github.dnsdiscovery.spring.internal.jdbc;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import java.net.InetSocketAddress;
import java.util.Properties;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The URL and properties that send a driver to one endpoint. */
final class DriverSettings {
    /** By name, since the class needs that driver. */
    static final String MARIADB_SOCKETS = "io.github.dnsdiscovery.spring.internal.jdbc.MariaDbSockets";

    private static final Pattern OWN_SOCKETS = Pattern.compile("(?i)\\bsocketFactory\\b");
    private static final Pattern TLS = Pattern.compile("(?i)ssl|tls|encrypt");

    private final ServiceUrl url;
    private final Properties properties;

    DriverSettings(ServiceUrl url, Properties properties) {
        this.url = url;
        this.properties = properties;
    }

    /** The application's factory may reach hosts that a plain socket cannot. */
    boolean hasOwnSockets() {
        return mentions(OWN_SOCKETS);
    }

    boolean dependsOnAddressForTls() {
        return socketFactory() == null && (mentions(TLS) || url.hasSubprotocol("sqlserver"));
    }

    String urlOf(DiscoveredEndpoint endpoint, InetSocketAddress address) {
        return url.with(isPinned(address) ? address.getHostString() : endpoint.host(), endpoint.port());
    }

    Properties propertiesOf(InetSocketAddress address) {
        Properties all = new Properties();
        all.putAll(properties);
        if (isPinned(address)) {
            all.setProperty("socketFactory", socketFactory());
            all.setProperty(PinnedSockets.ADDRESS, PinnedSockets.encode(address));
        }
        return all;
    }

    private boolean isPinned(InetSocketAddress address) {
        return !address.isUnresolved() && socketFactory() != null;
    }

    private @Nullable String socketFactory() {
        if (hasOwnSockets()) {
            return null;
        }
        if (url.hasSubprotocol("postgresql")) {
            return PinnedSockets.class.getName();
        }
        return url.hasSubprotocol("mariadb") ? MARIADB_SOCKETS : null;
    }

    private boolean mentions(Pattern option) {
        return url.mentions(option)
                || properties.keySet().stream()
                        .anyMatch(key -> option.matcher(key.toString()).find());
    }
}
