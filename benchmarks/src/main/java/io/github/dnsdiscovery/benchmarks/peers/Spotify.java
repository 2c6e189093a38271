package io.github.dnsdiscovery.benchmarks.peers;

import com.spotify.dns.DnsSrvResolver;
import com.spotify.dns.DnsSrvResolvers;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** SRV only. */
final class Spotify implements Peer {

    private final DnsSrvResolver resolver;

    Spotify(List<String> servers) {
        // Its own setting takes no port.
        if (!servers.isEmpty()) {
            System.setProperty("dns.server", String.join(",", servers));
        }
        resolver = DnsSrvResolvers.newBuilder().build();
    }

    @Override
    public CompletableFuture<Integer> lookUp(String host) {
        return resolver.resolveAsync("_mongodb._tcp." + host + ".")
                .thenApply(List::size)
                .toCompletableFuture();
    }
}
