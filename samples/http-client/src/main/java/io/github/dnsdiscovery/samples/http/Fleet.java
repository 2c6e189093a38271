package io.github.dnsdiscovery.samples.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Three backends on loopback, and the zone file that lists some of them. */
final class Fleet implements AutoCloseable {

    private final Map<String, HttpServer> backends = new HashMap<>();
    private final Path zone = Files.createTempFile("fleet", ".zone");

    Fleet() throws IOException {
        for (String name : List.of("red", "green", "blue")) {
            HttpServer backend = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
            backend.createContext("/", exchange -> {
                // No kept-alive connection, so that a stopped backend refuses the next request and does not cut it off.
                exchange.getResponseHeaders().add("Connection", "close");
                exchange.sendResponseHeaders(200, name.length());
                exchange.getResponseBody().write(name.getBytes(UTF_8));
                exchange.close();
            });
            backend.start();
            backends.put(name, backend);
        }
    }

    Path zone() {
        return zone;
    }

    void publish(Map<String, Integer> weights) throws IOException {
        StringBuilder text = new StringBuilder("$ORIGIN example.com.\n$TTL 1\n");
        weights.forEach((name, weight) -> {
            InetSocketAddress address = requireNonNull(backends.get(name)).getAddress();
            text.append("_orders._tcp SRV 0 " + weight + " " + address.getPort() + " " + name + "\n");
            text.append(name + (address.getAddress() instanceof Inet4Address ? " A " : " AAAA ")
                    + address.getAddress().getHostAddress() + "\n");
        });
        Files.writeString(zone, text);
    }

    void stop(String name) {
        requireNonNull(backends.get(name)).stop(0);
    }

    @Override
    public void close() throws IOException {
        backends.keySet().forEach(this::stop);
        Files.delete(zone);
    }
}
