package io.github.dnsdiscovery.spring.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.springframework.test.web.client.match.MockRestRequestMatchers.requestTo;
import static org.springframework.test.web.client.response.MockRestResponseCreators.withSuccess;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.testing.Backend;
import io.github.dnsdiscovery.spring.testing.Certificate;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.net.CookieManager;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ProxySelector;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.web.client.MockServerRestClientCustomizer;
import org.springframework.boot.web.client.RestTemplateBuilder;
import org.springframework.context.ApplicationContext;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.JdkClientHttpRequestFactory;
import org.springframework.http.client.reactive.JdkClientHttpConnector;
import org.springframework.test.web.client.MockRestServiceServer;
import org.springframework.web.client.RestClient;
import org.springframework.web.client.RestTemplate;
import org.springframework.web.reactive.function.client.WebClient;

class HttpDialingTest extends HttpFixture {
    @OnEachLibrary
    void theHostHeaderIsTheServerName(String library) {
        run(library, client -> {
            assertThat(client.call(HttpMethod.GET, "/x?a=%20b"))
                    .startsWith("first")
                    .endsWith("/x?a=%20b");
            assertThat(first.headers.get("Host")).containsExactly("backend.example.com:" + first.port());
        });
        run(
                library,
                client -> {
                    first.close();
                    assertThat(client.call(HttpMethod.DELETE, "/x")).startsWith("second");
                    assertThat(second.headers.get("Host")).containsExactly("shop.example.com:" + second.port());
                },
                "discovery.services.orders.server-name=shop.example.com");
    }

    @OnEachLibrary
    void aTargetWithAnUnderscoreGetsItsAddressAsTheHostHeader(String library) {
        zone.publish("orders SRV 0 0 " + first.port() + " task_1.shop_web", "task_1.shop_web A 127.0.0.1");
        for (String uri : List.of("srv://orders.example.com", "dns://task_1.shop_web.example.com:" + first.port())) {
            run(
                    library,
                    client -> {
                        assertThat(client.call(HttpMethod.GET, "/redirect?/y"))
                                .startsWith("first")
                                .endsWith("/y");
                        assertThat(first.headers.get("Host")).containsExactly("127.0.0.1:" + first.port());
                    },
                    "discovery.services.orders.uri=" + uri);
        }
    }

    @OnEachLibrary
    void aCertificateForTheAddressIsRefusedForATargetWithAnUnderscore(String library) {
        try (Backend secure = new Backend("secure", Certificate.OF_ADDRESS)) {
            zone.publish("orders SRV 0 0 " + secure.port() + " task_1", "task_1 A 127.0.0.1");
            run(
                    library,
                    client -> assertThatThrownBy(() ->
                                    client.call(HttpMethod.GET, URI.create("https://orders.discovered/"), Map.of()))
                            .hasMessageContainingAll("task_1.example.com", "discovery.services.orders.server-name"),
                    Certificate.OF_ADDRESS.trustedByHttpClients());
            assertThat(secure.requests).hasValue(0);
        }
    }

    @OnEachLibrary
    void onlyASafeRequestIsRetriedOnAnotherEndpoint(String library) {
        for (int status : List.of(502, 0)) {
            first.status = status;
            second.requests.set(0);
            run(
                    library,
                    client -> {
                        var unused = catchThrowable(() -> client.call(HttpMethod.POST, "/x"));
                        assertThat(second.requests).hasValue(0);
                        assertThat(client.call(HttpMethod.GET, "/x")).startsWith("second");
                    },
                    "discovery.services.orders.retry=safe");
        }
    }

    @OnEachLibrary
    void aFailingBackendIsEjectedAndNothingIsRetriedByDefault(String library) {
        first.status = 504;
        run(
                library,
                client -> assertThat(Stream.generate(
                                        () -> client.call(HttpMethod.GET, "/x").replaceAll(" .*", ""))
                                .limit(4))
                        .containsExactly("first", "first", "second", "second"),
                "discovery.services.orders.eject-after=2");
    }

    @ParameterizedTest
    @ValueSource(strings = {"jdk", "http-components", "jetty", "reactor"})
    void aBodyThatCannotBeReadAndAnInterruptEjectNothing(String library) {
        runner.withPropertyValues("spring.http.client.factory=" + library, "discovery.services.orders.eject-after=1")
                .run(context -> {
                    RestClient client =
                            context.getBean(RestClient.Builder.class).build();
                    assertThatThrownBy(() -> client.post()
                                    .uri("http://orders/x")
                                    .body(out -> {
                                        throw new IOException("The upload's source is gone");
                                    })
                                    .retrieve()
                                    .toBodilessEntity())
                            .isInstanceOf(RuntimeException.class);
                    var unused = catchThrowable(() -> client.post()
                            .uri("http://orders/x")
                            .body(out -> {
                                Thread.currentThread().interrupt();
                                out.write(new byte[8_000_000]);
                            })
                            .retrieve()
                            .toBodilessEntity());
                    boolean unusedFlag = Thread.interrupted();
                    assertThat(context.getBean(DiscoveredServices.class)
                                    .get("orders")
                                    .select()
                                    .port())
                            .isEqualTo(first.port());
                });
    }

    @Test
    void theJdkClientUsesTheServerNameForCookiesAndForItsProxy() {
        runner.run(context -> {
            CookieManager cookies = new CookieManager();
            context.getBean(RestClient.Builder.class)
                    .requestFactory(new JdkClientHttpRequestFactory(HttpClient.newBuilder()
                            .cookieHandler(cookies)
                            .followRedirects(HttpClient.Redirect.NORMAL)
                            .build()))
                    .build()
                    .get()
                    .uri("http://orders/redirect?/y")
                    .retrieve()
                    .toBodilessEntity();
            assertThat(first.headers.get("Cookie")).containsExactly("visit=1");
            assertThat(cookies.getCookieStore().getCookies())
                    .singleElement()
                    .returns("backend.example.com", cookie -> cookie.getDomain());

            assertThat(context.getBean(RestClient.Builder.class)
                            .requestFactory(new JdkClientHttpRequestFactory(HttpClient.newBuilder()
                                    .proxy(ProxySelector.of(new InetSocketAddress("127.0.0.1", second.port())))
                                    .build()))
                            .build()
                            .get()
                            .uri("http://orders/x")
                            .retrieve()
                            .body(String.class))
                    .isEqualTo("second http://backend.example.com:" + first.port() + "/x");
        });
    }

    /**
     * A response to {@code /redirect} leaves its connection in the pool, and that connection refers to its last
     * request.
     */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aDroppedJdkClientIsGarbageCollected(boolean reactive) {
        runner.run(context -> {
            WeakReference<HttpClient> dropped = usedOnce(context, reactive);
            for (int collections = 0; collections < 50 && !dropped.refersTo(null); collections++) {
                System.gc();
            }
            assertThat(dropped.get()).isNull();
        });
    }

    private static WeakReference<HttpClient> usedOnce(ApplicationContext context, boolean reactive) {
        HttpClient client = HttpClient.newHttpClient();
        String uri = "http://orders.discovered/redirect?/y";
        if (reactive) {
            context.getBean(WebClient.Builder.class)
                    .clientConnector(new JdkClientHttpConnector(client))
                    .build()
                    .post()
                    .uri(uri)
                    .bodyValue("x")
                    .retrieve()
                    .toBodilessEntity()
                    .block();
        } else {
            context.getBean(RestTemplateBuilder.class)
                    .requestFactory(() -> new JdkClientHttpRequestFactory(client))
                    .build()
                    .postForEntity(uri, "x", String.class);
        }
        return new WeakReference<>(client);
    }

    @Test
    void theRequestFactoryOfARestTemplateKeepsItsClass() {
        runner.run(context -> {
            RestTemplate template = context.getBean(RestTemplateBuilder.class).build();
            ((JdkClientHttpRequestFactory) template.getRequestFactory()).setReadTimeout(30_000);
            assertThat(template.getForObject("http://orders/x", String.class)).startsWith("first");
        });
    }

    @Test
    void aMockServerIsFoundByItsBuilderAndSeesTheUriAsWritten() {
        runner.withBean(MockServerRestClientCustomizer.class, () -> new MockServerRestClientCustomizer())
                .run(context -> {
                    RestClient.Builder builder = context.getBean(RestClient.Builder.class);
                    MockRestServiceServer server = context.getBean(MockServerRestClientCustomizer.class)
                            .getServer(builder);
                    server.expect(requestTo("http://orders.discovered/x")).andRespond(withSuccess());
                    builder.build()
                            .get()
                            .uri("http://orders.discovered/x")
                            .retrieve()
                            .toBodilessEntity();
                    server.verify();
                });
    }

    @OnEachLibrary
    void openStackFallsBackToHttpOnlyIfAllowed(String library) throws IOException {
        try (ServerSocket plain = new ServerSocket(0, 5, InetAddress.getLoopbackAddress())) {
            new Thread(() -> refuseTls(plain)).start();
            zone.publish(
                    "identity._openstack._tcp SRV 0 0 " + plain.getLocalPort() + " backend", "backend A 127.0.0.1");
            String uri = "discovery.services.orders.uri=openstack://example.com/identity";
            run(
                    library,
                    client -> assertThat(client.call(HttpMethod.GET, "/v3")).isEqualTo("plain"),
                    uri + "?allowInsecure=true");
            run(
                    library,
                    client -> assertThatThrownBy(() -> client.call(HttpMethod.GET, "/v3"))
                            .hasRootCauseInstanceOf(IOException.class),
                    uri);
        }
    }

    /**
     * Answers a TLS handshake in plain HTTP. The JDK's server cannot be used for that, because it would wait for a line
     * break.
     */
    private static void refuseTls(ServerSocket server) {
        while (!server.isClosed()) {
            try (Socket client = server.accept()) {
                byte[] request = new byte[16_384];
                String status =
                        client.getInputStream().read(request) > 0 && request[0] == 'G' ? "200 OK" : "400 Bad Request";
                client.getOutputStream()
                        .write(("HTTP/1.1 " + status
                                        + "\r\nContent-Type: text/plain\r\nContent-Length: 5\r\nConnection: close\r\n\r\nplain")
                                .getBytes(UTF_8));
            } catch (IOException gone) {
                // The client has hung up, or the test is over.
            }
        }
    }
}
