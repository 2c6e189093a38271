package io.github.dnsdiscovery.benchmarks.peers;

import io.github.dnsdiscovery.Discovery;
import io.github.dnsdiscovery.DnsSettings;
import java.util.List;
import java.util.concurrent.CompletableFuture;

final class Ours implements Peer {

    private final Discovery discovery;

    Ours(List<String> servers) {
        Discovery.Builder builder = Discovery.builder();
        if (!servers.isEmpty()) {
            builder.dns(DnsSettings.defaults().withServers(servers));
        }
        discovery = builder.build();
    }

    @Override
    public CompletableFuture<Integer> lookUp(String host) {
        return discovery
                .resolve("mongodb+srv://" + host)
                .thenApply(found -> found.endpoints().size());
    }
}
