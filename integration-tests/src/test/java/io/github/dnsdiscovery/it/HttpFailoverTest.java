package io.github.dnsdiscovery.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.web.client.RestClient;
import org.springframework.web.reactive.function.client.WebClient;

/**
 * Runs the failover contract on each HTTP library. No timeout is set, so only the starter can free a blocked caller.
 */
@ParameterizedClass
@ValueSource(strings = {"jdk", "http-components", "jetty", "reactor", "web reactor"})
class HttpFailoverTest extends FailoverContract {
    @Parameter
    String library;

    private final List<HttpsServer> servers = new ArrayList<>();
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private Certificate certificate = Certificate.SERVERS;
    private volatile String demoted;
    private final CountDownLatch streamMayEnd = new CountDownLatch(1);
    private final CountDownLatch streamBegan = new CountDownLatch(1);
    private Supplier<String> post;

    /** Reads a body that pauses after its first word. */
    private Supplier<String> stream;

    @Override
    boolean keepsToPrimary() {
        return false;
    }

    @Override
    InetSocketAddress server(String name) {
        try {
            HttpsServer server = HttpsServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
            server.setHttpsConfigurator(new HttpsConfigurator(certificate.context()));
            server.setExecutor(threads);
            server.createContext("/", exchange -> {
                exchange.getRequestBody().readAllBytes();
                exchange.sendResponseHeaders(name.equals(demoted) ? 503 : 200, name.length());
                exchange.getResponseBody().write(name.getBytes(UTF_8));
                exchange.close();
            });
            server.createContext("/stream", exchange -> {
                exchange.sendResponseHeaders(200, 0);
                exchange.getResponseBody().write("start".getBytes(UTF_8));
                exchange.getResponseBody().flush();
                try {
                    streamMayEnd.await();
                    exchange.getResponseBody().write(" end".getBytes(UTF_8));
                } catch (InterruptedException testIsOver) {
                    Thread.currentThread().interrupt();
                }
                exchange.close();
            });
            server.start();
            servers.add(server);
            return server.getAddress();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @AfterEach
    void stopServers() {
        servers.forEach(server -> server.stop(0));
        threads.shutdownNow();
    }

    @Override
    void startApplication(String... settings) throws IOException {
        application.start(
                List.of(Application.WithoutDatabase.class),
                Stream.concat(
                                Stream.of(
                                        "spring.http.clients.imperative.factory=" + library.replace("web ", ""),
                                        "spring.http.clients.ssl.bundle=db",
                                        "spring.ssl.bundle.pem.db.truststore.certificate="
                                                + certificate.saveIn(folder).toUri()),
                                Stream.of(settings))
                        .toArray(String[]::new));
        String uri = "https://db.discovered/";
        if (library.startsWith("web")) {
            WebClient client = application.bean(WebClient.Builder.class).build();
            post = () -> client.post()
                    .uri(uri)
                    .bodyValue("row")
                    .retrieve()
                    .bodyToMono(String.class)
                    .block();
            stream = () -> client.get()
                    .uri(uri + "stream")
                    .exchangeToMono(response -> {
                        streamBegan.countDown();
                        return response.bodyToMono(String.class);
                    })
                    .block();
        } else {
            RestClient client = application.bean(RestClient.Builder.class).build();
            post = () -> client.post().uri(uri).body("row").retrieve().body(String.class);
            stream = () -> client.get().uri(uri + "stream").exchange((request, response) -> {
                streamBegan.countDown();
                return response.bodyTo(String.class);
            });
        }
    }

    @Override
    boolean keepsSessions() {
        return false;
    }

    @Override
    String write() {
        return post.get();
    }

    @Override
    void demoteFirst() {
        demoted = "first";
    }

    private Future<String> beginStream() throws InterruptedException {
        Future<String> reader = threads.submit(stream::get);
        assertThat(streamBegan.await(30, SECONDS)).isTrue();
        return reader;
    }

    @Test
    void aCallerWhoseServerDiesInTheMiddleOfTheBodyIsFreed() throws Exception {
        startOnFirst(primaryAndStandby());
        Future<String> reader = beginStream();

        first.goSilent();

        assertThatThrownBy(() -> reader.get(40, SECONDS)).hasStackTraceContaining("no longer answers");
    }

    @Test
    void anIdleStreamFromALiveServerSurvivesItsRemovalFromDns() throws Exception {
        startOnFirst(records(0, 0, "first", FIRST));
        Future<String> reader = beginStream();
        int accepted = first.accepted.get();

        application.move(records(0, 0, "second", SECOND));
        eventually().until(() -> first.accepted.get() >= accepted + 2);
        streamMayEnd.countDown();

        assertThat(reader.get(30, SECONDS)).isEqualTo("start end");
    }

    @Test
    void aCertificateForTheAddressIsRefused() throws Exception {
        certificate = Certificate.OF_ADDRESS;
        first.close();
        first = new Relay(FIRST, port, server("first"));
        start(records(0, 0, "first", FIRST));
        assertThatThrownBy(this::write).hasStackTraceContaining("SSL");
    }

    @Test
    void aConnectionThatWasVerifiedForOneNameDoesNotServeAnother() throws Exception {
        startOnFirst(records(0, 0, "first", FIRST));
        application.move(records(0, 0, "impostor", FIRST));
        eventually().untilAsserted(() -> assertThatThrownBy(this::write).hasStackTraceContaining("SSL"));
    }
}
