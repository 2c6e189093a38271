package io.github.dnsdiscovery.benchmarks.peers;

import static java.util.concurrent.CompletableFuture.completedFuture;

import com.mongodb.ConnectionString;
import com.mongodb.internal.dns.DefaultDnsResolver;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** The two steps that a {@code MongoClient} takes: parsing, which asks for TXT, and then SRV. */
final class MongoDriver implements Peer {

    MongoDriver(List<String> servers) {
        if (!servers.isEmpty()) {
            System.setProperty("java.naming.provider.url", Jndi.url(servers));
        }
    }

    @Override
    public CompletableFuture<Integer> lookUp(String host) {
        String parsed = new ConnectionString("mongodb+srv://" + host).getHosts().get(0);
        return completedFuture(new DefaultDnsResolver()
                .resolveHostFromSrvRecords(parsed, "mongodb", target -> target.endsWith(".bench.test"))
                .size());
    }

    @Override
    public int threads() {
        return 32;
    }
}
