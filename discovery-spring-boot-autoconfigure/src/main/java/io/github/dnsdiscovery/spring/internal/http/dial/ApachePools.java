package io.github.dnsdiscovery.spring.internal.http.dial;

import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import org.apache.hc.client5.http.HttpRoute;
import org.apache.hc.client5.http.impl.io.PoolingHttpClientConnectionManager;
import org.apache.hc.client5.http.io.ConnectionEndpoint;
import org.apache.hc.core5.http.HttpHost;
import org.apache.hc.core5.io.CloseMode;
import org.apache.hc.core5.util.TimeValue;
import org.apache.hc.core5.util.Timeout;

/**
 * Closes the idle connections of Apache's client to one target. The connection manager's own methods would close those
 * to every host.
 */
final class ApachePools {

    /** A timeout of zero would wait without a limit. */
    private static final Timeout NO_WAIT = Timeout.ofMilliseconds(1);

    private ApachePools() {}

    static void close(PoolingHttpClientConnectionManager manager, HttpHost target) {
        for (HttpRoute route : manager.getRoutes()) {
            if (route.getTargetHost().equals(target)) {
                closeIdleConnections(manager, route);
            }
        }
        // This also makes the manager forget the routes that have no connections.
        manager.closeExpired();
    }

    private static void closeIdleConnections(PoolingHttpClientConnectionManager manager, HttpRoute route) {
        for (int idle = manager.getStats(route).getAvailable(); idle > 0; idle--) {
            try {
                ConnectionEndpoint connection =
                        manager.lease("dns-discovery", route, NO_WAIT, null).get(NO_WAIT);
                connection.close(CloseMode.IMMEDIATE);
                manager.release(connection, null, TimeValue.ZERO_MILLISECONDS);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                return;
            } catch (ExecutionException | TimeoutException poolIsFull) {
                // A full pool closes its idle connections by itself, to make room.
                return;
            }
        }
    }
}
