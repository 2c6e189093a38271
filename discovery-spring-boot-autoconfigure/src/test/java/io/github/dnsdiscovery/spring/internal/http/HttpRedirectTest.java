package io.github.dnsdiscovery.spring.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.dnsdiscovery.spring.testing.Backend;
import io.github.dnsdiscovery.spring.testing.Certificate;
import io.netty.handler.proxy.ProxyConnectException;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.http.client.ClientHttpRequestFactoryBuilder;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.http.HttpMethod;
import org.springframework.util.function.ThrowingSupplier;
import reactor.netty.transport.ProxyProvider;

class HttpRedirectTest extends HttpFixture {
    private static final Map<String, String> CREDENTIALS =
            Map.of("Authorization", "Bearer secret", "Cookie", "session=1");

    @AutoClose
    final Backend secure = new Backend("secure", Certificate.OF_NAMES);

    /**
     * The server name is localhost, which the JVM can resolve, so each redirect can be compared with one on a plain
     * name.
     */
    @OnEachLibrary
    void eachFormOfRedirectEndsAsItDoesOnAPlainName(String library) {
        for (Backend server : List.of(first, secure)) {
            zone.publish(server.records(0, 0));
            String scheme = server.equals(secure) ? "https:" : "http:";
            String site = "//localhost:" + server.port();
            List<String> locations = List.of("/y", "y?z=1", site + "/y", scheme + site + "/y", "/redirect?/y");
            run(
                    runnerTrustingTheCertificate()
                            .withPropertyValues("discovery.services.orders.server-name=localhost"),
                    library,
                    client -> {
                        assertThat(client.call(HttpMethod.GET, URI.create(scheme + site + "/redirect?/y"), Map.of()))
                                .endsWith("/y");
                        for (int status : List.of(302, 303, 308)) {
                            server.redirectStatus = status;
                            for (String location : locations) {
                                assertThat(outcome(client, scheme + "//orders.discovered/redirect?" + location, server))
                                        .as("%d to %s from %s", status, location, scheme)
                                        .isEqualTo(outcome(client, scheme + site + "/redirect?" + location, server));
                            }
                        }
                    });
        }
    }

    /** Returns the response body, followed by the headers of the last request that the server got. */
    private static String outcome(Client client, String uri, Backend server) {
        return client.call(HttpMethod.GET, URI.create(uri), CREDENTIALS)
                + Stream.of("Host", "Authorization", "Cookie")
                        .map(server.headers::get)
                        .toList();
    }

    /**
     * Apache's client does not follow a redirect to another host if the request has credentials, so only their absence
     * is checked.
     */
    @OnEachLibrary
    void aRedirectToAnotherHostGoesThereUnderItsOwnNameAndWithoutTheCredentials(String library) {
        URI away = URI.create("http://orders.discovered/redirect?http://127.0.0.1:" + second.port() + "/y");
        run(library, client -> {
            assertThat(client.call(HttpMethod.GET, away, Map.of())).isEqualTo("second /y");
            assertThat(second.headers.get("Host")).containsExactly("127.0.0.1:" + second.port());
            client.call(HttpMethod.GET, away, CREDENTIALS);
            assertThat(second.headers).doesNotContainKey("Authorization");
            assertThat(String.valueOf(second.headers.get("Cookie"))).doesNotContain("session");
        });
    }

    private ApplicationContextRunner runnerTrustingTheCertificate() {
        return runner.withPropertyValues(Certificate.OF_NAMES.trustedByHttpClients());
    }

    /** Jetty is left out, because it resolves the host of a redirect through the JVM, which does not know this name. */
    @ParameterizedTest
    @ValueSource(strings = {"jdk", "http-components", "reactor", "web jdk", "web reactor"})
    void aRedirectWithinTheServerKeepsTheAddressTheNameAndTheCredentials(String library) {
        zone.publish(secure.records(0, 0));
        String site = "backend.example.com:" + secure.port();
        run(runnerTrustingTheCertificate(), library, client -> {
            for (String location : List.of("/y", "https://" + site + "/y")) {
                assertThat(client.call(
                                HttpMethod.GET,
                                URI.create("https://orders.discovered/redirect?" + location),
                                CREDENTIALS))
                        .isEqualTo("secure /y");
                assertThat(secure.headers.get("Host")).containsExactly(site);
                assertThat(secure.headers.get("Authorization")).containsExactly("Bearer secret");
            }
        });
    }

    @Test
    void reactorNettyUsesItsProxyForARedirectToAnotherHostAlthoughTheServiceIsExempt() throws IOException {
        try (ServerSocket proxy = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            CompletableFuture<String> proxyRequestLine = CompletableFuture.supplyAsync(ThrowingSupplier.of(() -> {
                try (Socket client = proxy.accept()) {
                    return new BufferedReader(new InputStreamReader(client.getInputStream(), UTF_8)).readLine();
                }
            }));
            var proxied = ClientHttpRequestFactoryBuilder.reactor()
                    .withHttpClientCustomizer(client -> client.proxy(spec -> spec.type(ProxyProvider.Proxy.HTTP)
                            .host("127.0.0.1")
                            .port(proxy.getLocalPort())
                            .nonProxyHosts("backend.*")));
            run(runner.withBean(ClientHttpRequestFactoryBuilder.class, () -> proxied), "reactor", client -> {
                assertThat(client.call(HttpMethod.GET, "/redirect?/y")).isEqualTo("first /y");
                assertThatThrownBy(() -> client.call(HttpMethod.GET, "/redirect?http://partner.example.com/y"))
                        .hasRootCauseInstanceOf(ProxyConnectException.class);
            });
            assertThat(proxyRequestLine.join()).startsWith("CONNECT partner.example.com:80 ");
        }
    }
}
