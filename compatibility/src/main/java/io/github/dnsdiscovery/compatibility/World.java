package io.github.dnsdiscovery.compatibility;

import com.sun.net.httpserver.HttpServer;
import de.bwaldvogel.mongo.MongoServer;
import de.bwaldvogel.mongo.backend.memory.MemoryBackend;
import io.github.dnsdiscovery.server.NameServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A MongoDB, two HTTP backends, and a name server that lists the database and one of the backends. */
final class World implements AutoCloseable {

    private final MongoServer mongo = new MongoServer(new MemoryBackend());
    private final List<HttpServer> backends = new ArrayList<>();
    private final Path zone = Files.createTempFile("world", ".zone");
    private final NameServer dns;

    World() throws IOException {
        mongo.bind("127.0.0.1", 0);
        for (int status : List.of(200, 202)) {
            HttpServer backend = HttpServer.create(
                    new InetSocketAddress(mongo.getLocalAddress().getAddress(), 0), 0);
            backend.createContext("/", exchange -> {
                exchange.sendResponseHeaders(status, -1);
                exchange.close();
            });
            backend.start();
            backends.add(backend);
        }
        publishBackend(0);
        dns = NameServer.builder().zone(zone).start();
    }

    String nameServer() {
        return dns.hostAndPort();
    }

    int mongoPort() {
        return mongo.getLocalAddress().getPort();
    }

    /** The first answers 200, and the second 202. */
    void publishBackend(int index) throws IOException {
        publish(index, "");
    }

    void publish(int index, String moreRecords) throws IOException {
        Files.writeString(
                zone,
                """
                $ORIGIN example.com.
                _mongodb._tcp.db SRV 0 0 %d node
                db TXT "authSource=from-txt"
                _api._tcp 0 SRV 0 1 %d node
                node A 127.0.0.1
                """.formatted(mongoPort(), backends.get(index).getAddress().getPort()) + moreRecords);
    }

    @Override
    public void close() throws IOException {
        dns.close();
        backends.forEach(backend -> backend.stop(0));
        mongo.shutdownNow();
        Files.delete(zone);
    }
}
