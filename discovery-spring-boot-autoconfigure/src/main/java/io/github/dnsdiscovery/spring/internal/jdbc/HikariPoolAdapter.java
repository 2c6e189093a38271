package io.github.dnsdiscovery.spring.internal.jdbc;

import com.zaxxer.hikari.HikariDataSource;
import com.zaxxer.hikari.HikariPoolMXBean;
import com.zaxxer.hikari.util.ConcurrentBag;
import io.github.dnsdiscovery.spring.internal.reflection.PrivateFields;
import java.lang.reflect.Method;
import java.sql.Connection;
import org.jspecify.annotations.Nullable;

/** The operations that routing needs on a HikariCP pool whose URL names a service. */
final class HikariPoolAdapter {

    /** HikariCP's public API evicts either all connections or one that the caller has borrowed, so these names are private. */
    private static final String BAG_FIELD = "connectionBag";

    private static final String CONNECTION_FIELD = "connection";
    private static final String EVICT_METHOD = "softEvictConnection";

    private final HikariDataSource pool;
    private volatile boolean hasContextId;

    /**
     * Whether the pool's last failure, which it shows to its callers, is known to say that no endpoint is available.
     */
    private volatile boolean outageReported;

    HikariPoolAdapter(HikariDataSource pool) {
        this.pool = pool;
    }

    boolean isClosed() {
        return pool.isClosed();
    }

    long connectionTimeoutMillis() {
        return pool.getConnectionTimeout();
    }

    boolean isOutageReported() {
        return outageReported;
    }

    void setOutageReported(boolean reported) {
        outageReported = reported;
    }

    boolean hasContextId() {
        return hasContextId;
    }

    /** Adds the id to the driver's properties, unless the pool has started and so has already copied them. */
    void setContextId(String id) {
        if (pool.getHikariPoolMXBean() == null) {
            pool.addDataSourceProperty(JdbcContext.ID_PROPERTY, id);
            hasContextId = true;
        }
    }

    boolean connectsTo(String service) {
        return service.equals(ServiceUrl.serviceIn(pool.getJdbcUrl()));
    }

    /** Returns whether the pool has this URL and the current thread is one of its own, which HikariCP names after the pool. */
    boolean ownsCurrentThread(String url) {
        return url.equals(pool.getJdbcUrl()) && Thread.currentThread().getName().startsWith(pool.getPoolName() + ":");
    }

    /** Returns whether the pool has this URL and a custom thread factory, so that its threads cannot be recognized. */
    boolean mayOwnCurrentThread(String url) {
        return url.equals(pool.getJdbcUrl()) && pool.getThreadFactory() != null;
    }

    /**
     * Closes a connection at once if it is idle, and otherwise when it is returned. If this version of HikariCP lacks the
     * private members, all of the pool's connections are evicted instead.
     *
     * @return false if the pool does not have the connection
     */
    boolean evict(Connection connection) {
        HikariPoolMXBean running = pool.getHikariPoolMXBean();
        if (running == null) {
            return false;
        }
        try {
            return evictEntry(running, connection);
        } catch (ReflectiveOperationException | RuntimeException otherVersion) {
            running.softEvictConnections();
            return true;
        }
    }

    private static boolean evictEntry(HikariPoolMXBean running, Connection connection)
            throws ReflectiveOperationException {
        ConcurrentBag<?> bag = PrivateFields.get(running, BAG_FIELD, ConcurrentBag.class);
        if (bag == null) {
            throw new NoSuchFieldException(BAG_FIELD);
        }
        for (Object entry : bag.values()) {
            if (!PrivateFields.exists(entry, CONNECTION_FIELD)) {
                throw new NoSuchFieldException(CONNECTION_FIELD);
            }
            if (connection.equals(PrivateFields.get(entry, CONNECTION_FIELD, Connection.class))) {
                Method evict = running.getClass()
                        .getDeclaredMethod(EVICT_METHOD, entry.getClass(), String.class, boolean.class);
                evict.setAccessible(true);
                evict.invoke(running, entry, "(new connections to the service go to another address)", false);
                return true;
            }
        }
        return false;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof HikariPoolAdapter that && pool.equals(that.pool);
    }

    @Override
    public int hashCode() {
        return pool.hashCode();
    }
}
