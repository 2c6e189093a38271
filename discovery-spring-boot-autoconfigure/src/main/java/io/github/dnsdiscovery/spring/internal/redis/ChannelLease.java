package io.github.dnsdiscovery.spring.internal.redis;

import io.github.dnsdiscovery.internal.spi.ClientLease;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.spring.internal.netty.LeaseHandler;
import io.netty.channel.ChannelPipeline;
import org.jspecify.annotations.Nullable;

/**
 * Holds one channel's lease, and reports to its route. If the service does not list the channel's server, there is no route,
 * and nothing is reported. Only the channel's event loop uses this object.
 */
final class ChannelLease {

    private final boolean direct;
    private final LeaseHandler handler;
    private final Runnable drain;
    private final Runnable abort;
    private @Nullable ClientRoute route;
    private @Nullable ClientLease lease;

    /** Any thread may run {@code drain} and {@code abort}. */
    ChannelLease(RedisTarget target, ChannelPipeline pipeline, LeaseHandler handler, Runnable drain, Runnable abort) {
        // Netty's proxy handlers are in an optional module, so they are matched by name.
        boolean hasProxy = pipeline.toMap().values().stream()
                .anyMatch(each -> each.getClass().getName().startsWith("io.netty.handler.proxy."));
        this.direct = !hasProxy
                && (target.kind() == RedisTarget.Kind.DIRECT || target.kind() == RedisTarget.Kind.CLUSTER_NODE);
        this.route = target.route();
        this.handler = handler;
        this.drain = drain;
        this.abort = abort;
    }

    /** Returns whether the channel goes straight to the route's address. If not, its traffic says nothing about that address. */
    boolean isDirect() {
        return direct;
    }

    void acquire() {
        if (route != null) {
            lease = route.lease(drain, abort);
            if (!direct) {
                lease.markProxied();
            }
            handler.setLease(lease);
        }
    }

    /** Replaces the lease. A lease asks for a drain only once, so a channel that stays open after that needs a new one. */
    void renew() {
        close();
        if (route != null) {
            route = route.newCall();
        }
        acquire();
    }

    void setAwaitingResponse(boolean awaiting) {
        if (lease != null) {
            lease.setAwaitingResponse(awaiting);
        }
    }

    /** Has the server probed when it has long been silent, although no command awaits a reply. */
    void expectMessages() {
        if (lease != null) {
            lease.setReading(true);
        }
    }

    void reportCallFailed() {
        if (route != null && direct) {
            route.callFailed();
        }
    }

    /** Reports that the server has refused a write because it is a replica. */
    void reportReadOnly() {
        if (route != null) {
            route.wrongRole();
            if (!route.isSelected()) {
                // The server was preferred to the selected one only because it was the master, so the core will not
                // drain it.
                drain.run();
            }
        }
    }

    void close() {
        if (lease != null) {
            lease.close();
        }
    }
}
