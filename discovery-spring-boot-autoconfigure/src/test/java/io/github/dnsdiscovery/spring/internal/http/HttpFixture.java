package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.spring.autoconfigure.DiscoveryHttpAutoConfiguration;
import io.github.dnsdiscovery.spring.autoconfigure.DiscoveryWebClientAutoConfiguration;
import io.github.dnsdiscovery.spring.testing.Backend;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.net.URI;
import java.util.Map;
import java.util.function.Consumer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.http.client.HttpClientAutoConfiguration;
import org.springframework.boot.autoconfigure.http.client.reactive.ClientHttpConnectorAutoConfiguration;
import org.springframework.boot.autoconfigure.ssl.SslAutoConfiguration;
import org.springframework.boot.autoconfigure.web.client.RestClientAutoConfiguration;
import org.springframework.boot.autoconfigure.web.client.RestTemplateAutoConfiguration;
import org.springframework.boot.autoconfigure.web.reactive.function.client.WebClientAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.http.HttpMethod;
import org.springframework.web.client.RestClient;
import org.springframework.web.reactive.function.client.WebClient;

/**
 * Runs tests with Boot's clients on each HTTP library. The JVM cannot resolve backend.example.com, so a request that
 * arrives proves that the client connected to the address from the test's zone.
 */
abstract class HttpFixture {
    @AutoClose
    final Backend first = new Backend("first");

    @AutoClose
    final Backend second = new Backend("second");

    @AutoClose
    final LiveZone zone = new LiveZone(first.records(1, 1), second.records(2, 1));

    final ApplicationContextRunner runner = zone.runner(
                    DiscoveryHttpAutoConfiguration.class,
                    DiscoveryWebClientAutoConfiguration.class,
                    SslAutoConfiguration.class,
                    RestClientAutoConfiguration.class,
                    RestTemplateAutoConfiguration.class,
                    WebClientAutoConfiguration.class,
                    HttpClientAutoConfiguration.class,
                    ClientHttpConnectorAutoConfiguration.class)
            .withPropertyValues(
                    "discovery.services.orders.uri=http+srv://orders.example.com",
                    "spring.http.client.factory=jdk",
                    "spring.reactor.netty.shutdown-quiet-period=0");

    @Retention(RetentionPolicy.RUNTIME)
    @ParameterizedTest
    @ValueSource(strings = {"jdk", "http-components", "jetty", "reactor", "web jdk", "web jetty", "web reactor"})
    @interface OnEachLibrary {}

    /** Sends a request and returns the response body, whatever the status. */
    interface Client {
        String call(HttpMethod method, URI uri, Map<String, String> headers);

        default String call(HttpMethod method, String path) {
            return call(method, URI.create("http://orders.discovered" + path), Map.of());
        }
    }

    void run(String library, Consumer<Client> test, String... settings) {
        run(runner.withPropertyValues(settings), library, test);
    }

    static void run(ApplicationContextRunner runner, String library, Consumer<Client> test) {
        String name = library.replace("web ", "");
        runner.withPropertyValues("spring.http.client.factory=" + name, "spring.http.reactiveclient.connector=" + name)
                .run(context -> test.accept(
                        library.startsWith("web")
                                ? of(context.getBean(WebClient.Builder.class).build())
                                : of(context.getBean(RestClient.Builder.class).build())));
    }

    private static Client of(WebClient client) {
        return (method, uri, headers) -> client.method(method)
                .uri(uri)
                .headers(all -> all.setAll(headers))
                .exchangeToMono(response -> response.bodyToMono(String.class))
                .block();
    }

    private static Client of(RestClient client) {
        return (method, uri, headers) -> client.method(method)
                .uri(uri)
                .headers(all -> all.setAll(headers))
                .exchange((request, response) -> response.bodyTo(String.class));
    }
}
