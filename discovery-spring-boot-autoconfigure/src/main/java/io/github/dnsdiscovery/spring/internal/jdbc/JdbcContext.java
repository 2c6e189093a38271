package io.github.dnsdiscovery.spring.internal.jdbc;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The services, pools and real drivers of one application context. {@link DiscoveredDriver} serves the whole JVM, so
 * this class also finds the context that a new connection belongs to.
 */
final class JdbcContext {

    /** The driver property that holds the id of a pool's context. It is set only while the JVM has several contexts. */
    static final String ID_PROPERTY = "dnsdiscoverycontext";

    private static final List<JdbcContext> ALL = new CopyOnWriteArrayList<>();

    /** The real drivers that data sources were configured with, by URL. */
    private final Map<String, Driver> realDrivers = new ConcurrentHashMap<>();

    private final List<HikariPoolAdapter> pools = new CopyOnWriteArrayList<>();
    private final Supplier<DiscoveredServices> services;
    private final String id = UUID.randomUUID().toString();

    /** The thread that refreshes the context, or null once its singletons exist. */
    private volatile @Nullable Thread startupThread = Thread.currentThread();

    JdbcContext(Supplier<DiscoveredServices> services) throws SQLException {
        this.services = services;
        synchronized (ALL) {
            ALL.add(this);
            DriverRegistration.register();
        }
        ALL.forEach(JdbcContext::labelPools);
    }

    void onStarted() {
        startupThread = null;
    }

    void close() throws SQLException {
        synchronized (ALL) {
            if (ALL.remove(this) && ALL.isEmpty()) {
                DriverRegistration.deregister();
            }
        }
    }

    DiscoveredService service(String name) {
        return services.get().get(name);
    }

    void setRealDriver(String url, Driver driver) {
        realDrivers.put(url, driver);
    }

    @Nullable
    Driver realDriver(String url) {
        return realDrivers.get(url);
    }

    void addPool(HikariPoolAdapter pool) {
        pools.removeIf(other -> other.isClosed() || other.equals(pool));
        pools.add(pool);
        labelPools();
    }

    /**
     * Evicts a connection from its pool, and returns whether a pool had it. Every pool of the service is asked, because a
     * pool that cannot search its connections evicts them all and returns true.
     */
    boolean evict(Connection connection, String service) {
        boolean evicted = false;
        for (HikariPoolAdapter pool : pools) {
            if (pool.connectsTo(service) && pool.evict(connection)) {
                evicted = true;
            }
        }
        return evicted;
    }

    /**
     * Makes the service's pools report an ongoing outage again. HikariCP shows its callers only the pool's last failure. A
     * dead connection that fails validation overwrites that failure with one that names neither the server nor the cause,
     * and is closed afterwards.
     */
    void onConnectionClosed(String service) {
        for (HikariPoolAdapter pool : pools) {
            if (pool.isOutageReported() && pool.connectsTo(service)) {
                pool.setOutageReported(false);
            }
        }
    }

    private void labelPools() {
        if (ALL.size() > 1) {
            pools.forEach(pool -> pool.setContextId(id));
        }
    }

    @Nullable
    HikariPoolAdapter poolOfCurrentThread(String url) {
        return pools.stream()
                .filter(pool -> pool.ownsCurrentThread(url))
                .findFirst()
                .orElse(null);
    }

    /**
     * Returns the context that a new connection belongs to. The first rule that matches any context decides, and among
     * several matches the newest context wins.
     */
    static JdbcContext ownerOf(String url, String service, @Nullable Object contextId) throws SQLException {
        List<JdbcContext> declaring =
                ALL.stream().filter(context -> context.declares(service)).toList();
        if (declaring.isEmpty()) {
            throw new SQLException(
                    "Cannot connect, because no running application context declares the service " + service
                            + ". Set discovery.services." + service + ".uri, or correct the host in the JDBC URL.",
                    "08001");
        }
        Stream<Predicate<JdbcContext>> rules = Stream.of(
                context -> declaring.size() == 1 || context.id.equals(contextId),
                context -> context.pools.stream().anyMatch(pool -> !pool.hasContextId() && pool.ownsCurrentThread(url)),
                context -> Thread.currentThread().equals(context.startupThread),
                context ->
                        context.pools.stream().anyMatch(pool -> !pool.hasContextId() && pool.mayOwnCurrentThread(url)),
                // If every context has the same endpoints, as cached test contexts often do, any of them will serve.
                context -> declaring.stream()
                                .map(other -> Set.copyOf(other.service(service).endpoints()))
                                .distinct()
                                .count()
                        == 1);
        return rules.flatMap(rule -> declaring.stream().filter(rule).reduce((older, newer) -> newer).stream())
                .findFirst()
                .orElseThrow(() -> new SQLException(
                        "Cannot tell which server to connect to. Several application contexts in this JVM declare the service "
                                + service
                                + " with different endpoints, and this data source belongs to none of them. Make it a HikariCP pool or a SimpleDriverDataSource that is a bean.",
                        "08001"));
    }

    private boolean declares(String name) {
        try {
            return service(name) != null;
        } catch (DiscoveryException undeclared) {
            return false;
        }
    }
}
