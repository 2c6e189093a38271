package io.github.dnsdiscovery.spring.internal.r2dbc;

import static io.r2dbc.spi.ConnectionFactoryOptions.CONNECT_TIMEOUT;
import static io.r2dbc.spi.ConnectionFactoryOptions.DRIVER;
import static io.r2dbc.spi.ConnectionFactoryOptions.HOST;
import static io.r2dbc.spi.ConnectionFactoryOptions.PORT;
import static io.r2dbc.spi.ConnectionFactoryOptions.PROTOCOL;
import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.spring.internal.routing.UnsupportedClientException;
import io.github.dnsdiscovery.spring.internal.sql.Database;
import io.github.dnsdiscovery.spring.internal.sql.TargetServerType;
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

/** The real R2DBC driver of a URL, and the options that make it connect to one route. */
final class R2dbcDriver {
    private static final String POSTGRESQL = "io.r2dbc.postgresql";
    private static final String MYSQL = "io.asyncer.r2dbc.mysql";
    private static final String MARIADB = "org.mariadb.r2dbc";
    private static final String PROXY = "io.r2dbc.proxy";
    private static final Option<Object> ROLE_OPTION = Option.valueOf(TargetServerType.OPTION);

    private final ConnectionFactoryProvider provider;
    private final ConnectionFactoryOptions options;

    private final String serviceName;
    private final Database database;

    /**
     * The one publisher of connections to every PostgreSQL server. The driver creates a DNS resolver for each publisher
     * and its event loop never releases that, so a publisher for each connection would leak.
     */
    private final Supplier<Mono<Connection>> postgresConnections = SingletonSupplier.of(this::newPostgresPublisher);

    private R2dbcDriver(ConnectionFactoryProvider provider, ConnectionFactoryOptions options, String serviceName) {
        this.serviceName = serviceName;
        this.provider = provider;
        this.options = options;
        List<String> names = List.of((optionText(DRIVER) + ":" + optionText(PROTOCOL)).split(":", -1));
        this.database = Database.of(names::contains);
    }

    /**
     * Finds the driver for the options, and throws {@link UnsupportedClientException} if it cannot be routed with them.
     */
    static R2dbcDriver of(ConnectionFactoryOptions options, String service) {
        ConnectionFactoryProvider provider =
                ServiceLoader.load(ConnectionFactoryProvider.class, ConnectionFactoryProvider.class.getClassLoader())
                        .stream()
                        .map(ServiceLoader.Provider::get)
                        .filter(each -> each.supports(options))
                        .findFirst()
                        .orElseThrow();
        R2dbcDriver driver = new R2dbcDriver(provider, options, service);
        String action = driver.actionIfUnsupported();
        if (action != null) {
            throw new UnsupportedClientException(
                    "The R2DBC driver '" + driver.optionText(DRIVER) + "'", service, action);
        }
        return driver;
    }

    /** Returns what the user must change, or null if the driver can be routed with these options. */
    private @Nullable String actionIfUnsupported() {
        if (optionText(HOST).contains(",")
                || (isDriver(MARIADB) && !optionText(PROTOCOL).isEmpty())) {
            return "The service supplies the hosts and does the failover, so the URL must have no other host and no haMode.";
        }
        if ((optionText(DRIVER) + ":" + optionText(PROTOCOL)).contains("pool")) {
            return "Put the pool first in the URL, as in r2dbc:pool:postgresql://.";
        }
        if (isPostgres() && TargetServerType.parse(optionText(ROLE_OPTION)) == null) {
            return "Set targetServerType to any, primary, secondary, preferPrimary or preferSecondary.";
        }
        if (asksForTls() && !isDriver(POSTGRESQL) && !isDriver(MYSQL)) {
            return "With TLS it would check the address against the certificate, in place of the server's name. Use r2dbc:postgresql: or r2dbc:mysql: (io.asyncer:r2dbc-mysql, which also serves MariaDB), whose drivers check the name.";
        }
        return null;
    }

    private boolean isDriver(String driverPackage) {
        return provider.getClass().getPackageName().equals(driverPackage);
    }

    private String optionText(Option<?> option) {
        return Objects.toString(options.getValue(option), "");
    }

    private boolean asksForTls() {
        return optionText(PROTOCOL).matches(".*(ssl|tcps).*")
                || Stream.of("ssl", "sslMode", "sslmode", "sslTunnel")
                        .anyMatch(name -> !optionText(Option.valueOf(name)).matches("(?i)|false|disabled?"));
    }

    String serviceName() {
        return serviceName;
    }

    Database database() {
        return database;
    }

    /** The driver of {@code r2dbc:proxy:postgresql:} passes all options on to PostgreSQL's. */
    private boolean isPostgres() {
        return isDriver(POSTGRESQL) || (isDriver(PROXY) && database == Database.POSTGRESQL);
    }

    /**
     * Returns whether the driver takes its channels from {@link RoutingLoopResources}, where they can be watched and
     * closed.
     */
    boolean exposesChannels() {
        return isPostgres() || isDriver(MYSQL) || isDriver(MARIADB);
    }

    /** Returns the role that the URL asks for. The option means nothing to other databases than PostgreSQL. */
    TargetServerType targetServerType() {
        return isPostgres() ? requireNonNull(TargetServerType.parse(optionText(ROLE_OPTION))) : TargetServerType.ANY;
    }

    /** Returns the connect timeout in the options, or zero for the driver's default. */
    Duration connectTimeout() {
        return options.hasOption(CONNECT_TIMEOUT) ? Duration.parse(optionText(CONNECT_TIMEOUT)) : Duration.ZERO;
    }

    /** Connects to the route's address. This may block, because a driver reads its certificates from the disk. */
    Mono<Connection> connect(PhysicalConnection physical) {
        Mono<Connection> connection;
        if (isPostgres()) {
            connection = postgresConnections.get().onErrorMap(failure -> withoutPlaceholder(failure, physical));
        } else {
            connection = Mono.from(factoryFor(physical).create());
        }
        return connection.contextWrite(context -> context.put(PhysicalConnection.class, physical));
    }

    private Mono<Connection> newPostgresPublisher() {
        ConnectionFactoryOptions.Builder routed = options.mutate()
                .option(HOST, RouteConnectHandler.PLACEHOLDER_HOST)
                .option(PROTOCOL, optionText(PROTOCOL).replaceFirst(":?failover$", ""));
        RoutingLoopResources.install(options, routed, isDriver(POSTGRESQL));
        ConnectionFactory factory =
                isDriver(POSTGRESQL) ? PostgresSni.factoryFor(routed.build()) : provider.create(routed.build());
        return Mono.from(factory.create());
    }

    /**
     * PostgreSQL's driver wraps an error such as a failed TLS handshake in one that names its host, which is only the
     * placeholder. This names the route instead.
     */
    private static Throwable withoutPlaceholder(Throwable failure, PhysicalConnection physical) {
        if (failure instanceof R2dbcNonTransientResourceException wrapper
                && String.valueOf(failure.getMessage())
                        .startsWith("Cannot connect to " + RouteConnectHandler.PLACEHOLDER_HOST)) {
            return new R2dbcNonTransientResourceException(
                    "Cannot connect to " + physical.describeServer(), wrapper.getSqlState(), failure.getCause());
        }
        return failure;
    }

    private ConnectionFactory factoryFor(PhysicalConnection physical) {
        InetSocketAddress address = physical.route().address();
        // The driver gets the address, because it would resolve a host name by itself.
        String host = address.getAddress().getHostAddress();
        if (host.contains(":") && isDriver(MARIADB)) {
            // This driver would split an IPv6 address at its colons.
            host = RouteConnectHandler.PLACEHOLDER_HOST;
        }
        ConnectionFactoryOptions.Builder routed =
                options.mutate().option(HOST, host).option(PORT, address.getPort());
        if (!physical.connectTimeout().isZero()) {
            routed.option(CONNECT_TIMEOUT, physical.connectTimeout());
        }
        if (exposesChannels()) {
            RoutingLoopResources.install(options, routed, false);
        }
        return provider.create(routed.build());
    }
}
