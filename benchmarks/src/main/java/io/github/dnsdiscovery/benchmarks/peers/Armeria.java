package io.github.dnsdiscovery.benchmarks.peers;

import com.linecorp.armeria.client.endpoint.dns.DnsServiceEndpointGroup;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** SRV only. Its unit is a watched group, which retries by itself. */
final class Armeria implements Peer {

    private final List<InetSocketAddress> servers;

    Armeria(List<String> servers) {
        this.servers = servers.stream().map(Peer::address).toList();
    }

    @Override
    public CompletableFuture<Integer> lookUp(String host) {
        var builder = DnsServiceEndpointGroup.builder("_mongodb._tcp." + host);
        if (!servers.isEmpty()) {
            builder.serverAddresses(servers).searchDomains(List.of());
        }
        DnsServiceEndpointGroup group = builder.build();
        return group.whenReady().thenApply(endpoints -> {
            var unused = group.closeAsync();
            return endpoints.size();
        });
    }
}
