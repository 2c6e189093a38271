package io.github.dnsdiscovery.samples.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.sun.net.httpserver.HttpServer;
import java.io.Closeable;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Three backends on loopback, and the zone file that lists some of them. */
final class Fleet implements AutoCloseable {

    private final Map<String, HttpServer> backends = new HashMap<>();
    private final Map<String, InetSocketAddress> addresses = new HashMap<>();
    private final List<Closeable> silence = new ArrayList<>();
    private final Path zone = Files.createTempFile("fleet", ".zone");

    Fleet() throws IOException {
        for (String name : List.of("red", "green", "blue")) {
            start(name, new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
        }
    }

    private void start(String name, InetSocketAddress address) throws IOException {
        HttpServer backend = HttpServer.create(address, 0);
        backend.createContext("/", exchange -> {
            // No kept-alive connection: a request on one that dies may have been seen, and is never sent again.
            exchange.getResponseHeaders().add("Connection", "close");
            exchange.sendResponseHeaders(200, name.length());
            exchange.getResponseBody().write(name.getBytes(UTF_8));
            exchange.close();
        });
        backend.start();
        backends.put(name, backend);
        addresses.put(name, backend.getAddress());
    }

    /** A listener whose backlog is full drops each new connection's packets, as a dead machine does. */
    void silence(String name) throws IOException {
        stop(name);
        InetSocketAddress address = requireNonNull(addresses.get(name));
        silence.add(new ServerSocket(address.getPort(), 1, address.getAddress()));
        for (int i = 0; i < 4; i++) {
            SocketChannel filler = SocketChannel.open();
            silence.add(filler);
            filler.configureBlocking(false);
            filler.connect(address);
        }
    }

    void revive(String name) throws IOException {
        endSilence();
        start(name, requireNonNull(addresses.get(name)));
    }

    private void endSilence() throws IOException {
        for (Closeable socket : silence) {
            socket.close();
        }
    }

    Path zone() {
        return zone;
    }

    void publish(Map<String, Integer> weights) throws IOException {
        StringBuilder text = new StringBuilder("$ORIGIN example.com.\n$TTL 1\n");
        weights.forEach((name, weight) -> {
            InetSocketAddress address = requireNonNull(addresses.get(name));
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
        endSilence();
        Files.delete(zone);
    }
}
