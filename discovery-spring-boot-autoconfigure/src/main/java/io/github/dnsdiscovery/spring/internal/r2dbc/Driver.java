package io.github.dnsdiscovery.spring.internal.r2dbc;

import static io.r2dbc.spi.ConnectionFactoryOptions.CONNECT_TIMEOUT;
import static io.r2dbc.spi.ConnectionFactoryOptions.DRIVER;
import static io.r2dbc.spi.ConnectionFactoryOptions.HOST;
import static io.r2dbc.spi.ConnectionFactoryOptions.PORT;
import static io.r2dbc.spi.ConnectionFactoryOptions.PROTOCOL;
import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.spring.internal.routing.UnsupportedClientException;
import io.github.dnsdiscovery.spring.internal.sql.Database;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.ConnectionFactoryOptions;
import io.r2dbc.spi.ConnectionFactoryProvider;
import io.r2dbc.spi.Option;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.ServiceLoader;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.util.function.SingletonSupplier;
import reactor.core.publisher.Mono;

/** The real driver, and the options that send it to one route. */
final class Driver {
    private static final String POSTGRESQL = "io.r2dbc.postgresql";
    private static final String MYSQL = "io.asyncer.r2dbc.mysql";
    private static final String MARIADB = "org.mariadb.r2dbc";
    private static final String PROXY = "io.r2dbc.proxy";
    private static final Option<Object> ROLE = Option.valueOf("targetServerType");

    private final ConnectionFactoryProvider provider;
    private final ConnectionFactoryOptions options;

    private final Database database;

    /**
     * One publisher makes the connections to every PostgreSQL server. The driver makes a DNS resolver for each publisher,
     * which its event loop then keeps for good.
     */
    private final Supplier<Mono<Connection>> postgresConnections = SingletonSupplier.of(this::newPostgresPublisher);

    private Driver(ConnectionFactoryProvider provider, ConnectionFactoryOptions options) {
        this.provider = provider;
        this.options = options;
        List<String> names = List.of((text(DRIVER) + ":" + text(PROTOCOL)).split(":", -1));
        this.database = Database.of(names::contains);
    }

    /** Refuses what cannot follow the service. */
    static Driver of(ConnectionFactoryOptions options, String service) {
        ConnectionFactoryProvider provider =
                ServiceLoader.load(ConnectionFactoryProvider.class, ConnectionFactoryProvider.class.getClassLoader())
                        .stream()
                        .map(ServiceLoader.Provider::get)
                        .filter(each -> each.supports(options))
                        .findFirst()
                        .orElseThrow();
        Driver driver = new Driver(provider, options);
        String cure = driver.cure();
        if (cure != null) {
            throw new UnsupportedClientException("The R2DBC driver '" + driver.text(DRIVER) + "'", service, cure);
        }
        return driver;
    }

    private @Nullable String cure() {
        if (text(HOST).contains(",") || (is(MARIADB) && !text(PROTOCOL).isEmpty())) {
            return "The service gives the hosts and fails over, so name it alone, with no other host and no haMode.";
        }
        if ((text(DRIVER) + ":" + text(PROTOCOL)).contains("pool")) {
            return "Put the pool first in the URL, as in r2dbc:pool:postgresql://.";
        }
        if (isPostgres() && TargetServerType.parse(text(ROLE)) == null) {
            return "Set targetServerType to any, primary, secondary, preferPrimary or preferSecondary.";
        }
        return asksForTls() && !is(POSTGRESQL) && !is(MYSQL)
                ? "With TLS it would check the address in place of the server's name. Only r2dbc:postgresql: and r2dbc:mysql: (io.asyncer:r2dbc-mysql, also for MariaDB) check the name."
                : null;
    }

    private boolean is(String driverPackage) {
        return provider.getClass().getPackageName().equals(driverPackage);
    }

    private String text(Option<?> option) {
        return Objects.toString(options.getValue(option), "");
    }

    private boolean asksForTls() {
        return text(PROTOCOL).matches(".*(ssl|tcps).*")
                || Stream.of("ssl", "sslMode", "sslmode", "sslTunnel")
                        .anyMatch(name -> !text(Option.valueOf(name)).matches("(?i)|false|disabled?"));
    }

    Database database() {
        return database;
    }

    /** The driver of {@code r2dbc:proxy:postgresql:} passes all options on to PostgreSQL's. */
    private boolean isPostgres() {
        return is(POSTGRESQL) || (is(PROXY) && database == Database.POSTGRESQL);
    }

    /** Whether it lets us see its sockets. */
    boolean showsChannels() {
        return isPostgres() || is(MYSQL) || is(MARIADB);
    }

    /** Returns the role that the URL asks for. The option means nothing to other databases than PostgreSQL. */
    TargetServerType targetServerType() {
        return isPostgres() ? requireNonNull(TargetServerType.parse(text(ROLE))) : TargetServerType.ANY;
    }

    /**
     * Returns whether no write can go to a standby. A session that asks for a primary refuses any other server at its login,
     * and a URL that asks for a secondary does not write.
     */
    boolean isSafeOnAnyServer() {
        TargetServerType asked = targetServerType();
        return asked != TargetServerType.ANY && asked != TargetServerType.PREFER_PRIMARY && isPostgres();
    }

    /** Zero for the driver's default. */
    Duration connectTimeout() {
        return options.hasOption(CONNECT_TIMEOUT) ? Duration.parse(text(CONNECT_TIMEOUT)) : Duration.ZERO;
    }

    /** Connects to the session's address. This may read certificates from the disk. */
    Mono<Connection> connect(Session session) {
        Mono<Connection> connection = isPostgres()
                ? postgresConnections.get().onErrorMap(failure -> withoutPlaceholder(failure, session.route))
                : Mono.from(factoryFor(session).create());
        return connection.contextWrite(context -> context.put(Session.class, session));
    }

    private Mono<Connection> newPostgresPublisher() {
        ConnectionFactoryOptions.Builder routed = options.mutate()
                .option(HOST, SessionHandler.PLACEHOLDER_HOST)
                .option(PROTOCOL, text(PROTOCOL).replaceFirst(":?failover$", ""));
        SessionChannels.install(options, routed, is(POSTGRESQL));
        ConnectionFactory factory =
                is(POSTGRESQL) ? PostgresSni.factoryFor(routed.build()) : provider.create(routed.build());
        return Mono.from(factory.create());
    }

    /** PostgreSQL's driver wraps an error such as a failed TLS handshake in one that names its host. */
    private static Throwable withoutPlaceholder(Throwable failure, Route route) {
        if (failure instanceof R2dbcNonTransientResourceException wrapper
                && String.valueOf(failure.getMessage())
                        .startsWith("Cannot connect to " + SessionHandler.PLACEHOLDER_HOST)) {
            return new R2dbcNonTransientResourceException(
                    "Cannot connect to " + route, wrapper.getSqlState(), failure.getCause());
        }
        return failure;
    }

    private ConnectionFactory factoryFor(Session session) {
        InetSocketAddress address = session.route.address();
        // The host is never a name, which the driver would resolve by itself.
        String host = address.getAddress().getHostAddress();
        if (host.contains(":") && is(MARIADB)) {
            // This driver would split an IPv6 address at its colons.
            host = SessionHandler.PLACEHOLDER_HOST;
        }
        ConnectionFactoryOptions.Builder routed =
                options.mutate().option(HOST, host).option(PORT, address.getPort());
        if (!session.connectTimeout.isZero()) {
            routed.option(CONNECT_TIMEOUT, session.connectTimeout);
        }
        if (showsChannels()) {
            SessionChannels.install(options, routed, false);
        }
        return provider.create(routed.build());
    }
}
