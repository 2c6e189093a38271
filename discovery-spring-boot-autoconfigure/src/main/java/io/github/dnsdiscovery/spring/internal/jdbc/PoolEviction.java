package io.github.dnsdiscovery.spring.internal.jdbc;

import static java.util.Objects.requireNonNull;

import com.zaxxer.hikari.HikariDataSource;
import com.zaxxer.hikari.HikariPoolMXBean;
import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.internal.routing.Background;
import io.github.dnsdiscovery.spring.internal.routing.Moves;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Retires a pool's connections when their endpoint leaves: idle ones at once, and busy ones when they come back. */
final class PoolEviction {
    /** A pool still sets a new connection up before eviction can see it. */
    private static final long[] LATER_SWEEPS_MILLIS = {20, 80, 400, 4500};

    private static final long SET_UP_NANOS = Duration.ofSeconds(5).toNanos();

    private record Opened(String endpoint, Connection connection, long time) {}

    private final List<HikariDataSource> pools = new CopyOnWriteArrayList<>();
    private final Moves moves;
    private final Set<String> endpointsInUse = new HashSet<>();
    private @Nullable Opened newest;

    PoolEviction(DiscoveredService service) {
        this.moves = new Moves(service, this::leave);
    }

    synchronized void add(HikariDataSource pool) {
        if (pools.isEmpty()) {
            moves.start();
        }
        if (!pools.contains(pool)) {
            pools.add(pool);
        }
    }

    boolean hasOpenPool() {
        return pools.stream().anyMatch(pool -> !pool.isClosed());
    }

    synchronized void opened(DiscoveredEndpoint endpoint, Connection connection) {
        endpointsInUse.add(endpoint.hostAndPort());
        newest = new Opened(endpoint.hostAndPort(), connection, System.nanoTime());
    }

    private void leave(Predicate<String> left) {
        Opened last;
        synchronized (this) {
            if (pools.removeIf(HikariDataSource::isClosed) && pools.isEmpty()) {
                moves.close();
            }
            if (endpointsInUse.stream().noneMatch(left)) {
                return;
            }
            last = requireNonNull(newest);
            endpointsInUse.clear();
            if (!left.test(last.endpoint())) {
                endpointsInUse.add(last.endpoint());
            }
        }
        evict();
        if (left.test(last.endpoint()) && System.nanoTime() - last.time() < SET_UP_NANOS) {
            Background.run("jdbc", () -> sweepUntilClosed(last.connection()));
        }
    }

    /** The pool can evict only all of its connections. */
    private void evict() {
        pools.stream()
                .map(HikariDataSource::getHikariPoolMXBean)
                .filter(Objects::nonNull)
                .forEach(HikariPoolMXBean::softEvictConnections);
    }

    private void sweepUntilClosed(Connection connection) {
        try {
            for (long pause : LATER_SWEEPS_MILLIS) {
                Thread.sleep(pause);
                if (connection.isClosed() || !hasOpenPool()) {
                    return;
                }
                evict();
            }
        } catch (InterruptedException | SQLException over) {
            // A connection in that state carries no transaction.
        }
    }
}
