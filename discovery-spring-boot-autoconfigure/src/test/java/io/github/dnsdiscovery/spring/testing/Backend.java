package io.github.dnsdiscovery.spring.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpServer;
import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;

/** An HTTP server on loopback that answers with its name, the request's URI and its body. */
public final class Backend implements AutoCloseable {

    public final AtomicInteger requests = new AtomicInteger();
    public final CompletableFuture<Boolean> reached = new CompletableFuture<>();
    /** The headers of the last request. */
    public volatile Map<String, List<String>> headers = Map.of();

    /** The status with which {@code /redirect?LOCATION} is answered. */
    public volatile int redirectStatus = 303;

    /** The status of other responses. With 0, the server closes the connection without a response. */
    public volatile int status = 200;

    private final HttpServer server;

    public Backend(String name) {
        this(name, null);
    }

    /** Starts a server that uses TLS if the certificate is not null. */
    public Backend(String name, Certificate certificate) {
        InetSocketAddress loopback = new InetSocketAddress("127.0.0.1", 0);
        try {
            server = certificate == null ? HttpServer.create(loopback, 0) : HttpsServer.create(loopback, 0);
            if (server instanceof HttpsServer secure) {
                secure.setHttpsConfigurator(new HttpsConfigurator(certificate.serverContext()));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        server.createContext("/", exchange -> {
            requests.incrementAndGet();
            headers = exchange.getRequestHeaders();
            reached.complete(true);
            byte[] reply = (name + " " + exchange.getRequestURI() + " "
                            + new String(exchange.getRequestBody().readAllBytes(), UTF_8))
                    .strip()
                    .getBytes(UTF_8);
            if (exchange.getRequestURI().getPath().equals("/redirect")) {
                exchange.getResponseHeaders()
                        .add("Location", exchange.getRequestURI().getQuery());
                exchange.getResponseHeaders().add("Set-Cookie", "visit=1; Path=/");
                exchange.sendResponseHeaders(redirectStatus, -1);
            } else if (!exchange.getRequestURI().getPath().equals("/hang-up") && status != 0) {
                exchange.getResponseHeaders().add("Connection", "close");
                exchange.sendResponseHeaders(status, reply.length);
                exchange.getResponseBody().write(reply);
            }
            exchange.close();
        });
        server.start();
    }

    public int port() {
        return server.getAddress().getPort();
    }

    /** Returns the zone file lines with this server's SRV record and address record. */
    public String records(int priority, int weight) {
        return "orders SRV " + priority + " " + weight + " " + port() + " backend\nbackend A 127.0.0.1";
    }

    @Override
    public void close() {
        server.stop(0);
    }
}
