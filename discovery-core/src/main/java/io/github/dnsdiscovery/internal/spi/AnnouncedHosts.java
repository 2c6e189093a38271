package io.github.dnsdiscovery.internal.spi;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Resolves the hosts that a service's servers announce to a client, such as the members of a MongoDB replica set or the
 * nodes of a Redis cluster. Their addresses are cached and refreshed like those of the service's own targets, but they have
 * no routes and are never ejected. Any thread may call these methods, and none of them blocks.
 */
public interface AnnouncedHosts {

    /**
     * Returns a host's addresses, each with that host name, and those that failed to connect last. The future waits for DNS
     * only while no address is known, and fails if the host has none.
     */
    CompletableFuture<List<InetAddress>> addressesOf(String host);

    /** Keeps a host's addresses refreshed until {@link #release} has been called as often as this method. */
    void retain(String host);

    void release(String host);

    /** Has DNS asked again for the service's records and for this host's addresses. */
    void requestReResolution(String host);

    /** Has DNS asked again for the service's records alone, because a server has announced a host that they lack. */
    void requestRescan();

    /** Reports that the first of a host's addresses failed to connect, so that the others come first from now on. */
    void connectFailed(String host);

    /** Probes an address, which the service need not list. The future completes with true if no connection can be made. */
    CompletableFuture<Boolean> isUnreachable(InetSocketAddress address);
}
