package io.github.dnsdiscovery.samples.mongodb;

import static java.nio.charset.StandardCharsets.UTF_8;

import de.bwaldvogel.mongo.MongoServer;
import de.bwaldvogel.mongo.backend.memory.MemoryBackend;
import io.github.dnsdiscovery.server.NameServer;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.Map;

/** A stand-in for a real cluster: an in-memory MongoDB, and a name server that lists it. */
final class LocalCluster implements AutoCloseable {

    private final MongoServer mongo = new MongoServer(new MemoryBackend());
    private final NameServer dns;

    LocalCluster() throws IOException {
        String zone = """
                _mongodb._tcp.cluster SRV 0 0 %d node-1
                cluster TXT "authSource=admin"
                node-1 A 127.0.0.1
                """;
        mongo.bind("127.0.0.1", 0);
        dns = NameServer.builder()
                .zone(
                        "example.com.zone",
                        new ByteArrayInputStream(
                                zone.formatted(mongo.getLocalAddress().getPort())
                                        .getBytes(UTF_8)))
                .start();
    }

    Map<String, Object> settings() {
        return Map.of(
                "uri", "mongodb+srv://cluster.example.com/shop?tls=false", "discovery.dns.servers", dns.hostAndPort());
    }

    @Override
    public void close() {
        dns.close();
        mongo.shutdownNow();
    }
}
