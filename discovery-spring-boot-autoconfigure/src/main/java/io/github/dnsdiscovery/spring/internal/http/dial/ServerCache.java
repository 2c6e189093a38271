package io.github.dnsdiscovery.spring.internal.http.dial;

import io.github.dnsdiscovery.spring.internal.http.call.CallLease;
import io.github.dnsdiscovery.spring.internal.http.call.ConnectionPools.Server;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one value for each server that a client calls, until DNS has removed that server and its last call has ended.
 */
final class ServerCache<T> {
    private final Map<Server, T> values = new ConcurrentHashMap<>();

    @Nullable
    T get(CallLease lease) {
        return values.get(lease.server());
    }

    /** The lease must be open, so that its server cannot count as removed before the value has been stored. */
    void put(CallLease lease, T value) {
        Server server = lease.server();
        values.put(server, value);
        lease.usesPool(this, server, cache -> cache.values.remove(server));
    }
}
