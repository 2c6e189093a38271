package io.github.dnsdiscovery.spring.internal.redis;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.TimeUnit.MINUTES;

import io.github.dnsdiscovery.internal.spi.AnnouncedHosts;
import io.netty.channel.Channel;
import java.net.InetSocketAddress;
import java.util.concurrent.CompletableFuture;

/**
 * A host name that a cluster, a Sentinel or a master announces for a server. The service resolves it, so its addresses follow
 * their TTL and not the JVM's cache, and are kept while DNS is down.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Nothing waits for a host to be released.
record AnnouncedHost(AnnouncedHosts hosts, String name, int port) {

    /** Returns the address for a channel. The host stays cached for a minute after the channel has closed, so that a reconnect finds it. */
    CompletableFuture<InetSocketAddress> resolveFor(Channel channel) {
        hosts.retain(name);
        channel.closeFuture().addListener(closed -> {
            if (channel.eventLoop().isShuttingDown()) {
                release();
            } else {
                channel.eventLoop().schedule(this::release, 1, MINUTES);
            }
        });
        return hosts.addressesOf(name)
                .thenApply(addresses -> new InetSocketAddress(addresses.get(0), port))
                .whenComplete((address, failure) -> {
                    if (failure != null) {
                        requestReResolution();
                    }
                });
    }

    private void release() {
        hosts.release(name);
    }

    void connectFailed() {
        hosts.connectFailed(name);
        requestReResolution();
    }

    void requestReResolution() {
        hosts.requestReResolution(name);
    }

    /** Completes with true if DNS does not list this address for the host, and a probe cannot connect to it either. */
    CompletableFuture<Boolean> hasMovedFrom(InetSocketAddress former) {
        return hosts.addressesOf(name)
                .thenCompose(addresses -> {
                    if (addresses.contains(former.getAddress())) {
                        return completedFuture(false);
                    }
                    return hosts.isUnreachable(former);
                })
                .exceptionally(noAddress -> false);
    }
}
