package io.github.dnsdiscovery.spring.internal.http;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.spring.http.DiscoveryInterceptor;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ApplicationContext;
import org.springframework.http.client.SimpleClientHttpRequestFactory;
import org.springframework.http.client.reactive.ClientHttpConnector;
import org.springframework.http.client.reactive.JdkClientHttpConnector;
import org.springframework.web.client.RestClient;
import org.springframework.web.client.RestTemplate;
import org.springframework.web.reactive.function.client.WebClient;

/** The tests' hosts file makes the JVM resolve "known" and "alias" to 127.0.0.1, and "elsewhere" to 127.0.0.2. */
@ExtendWith(OutputCaptureExtension.class)
class RewrittenUrlsTest extends HttpFixture {
    private static final String URL = "http://orders.discovered/x";
    private static final String WARNING = "as its Host header";

    @Retention(RetentionPolicy.RUNTIME)
    @ParameterizedTest
    @ValueSource(strings = {"HttpURLConnection", "interceptor", "wrapped connector"})
    @interface OnEachUrlOnlyClient {}

    @OnEachUrlOnlyClient
    void hostIsTheNameWhicheverAddressWasChosen(String client, CapturedOutput output) {
        zone.publish("known A 127.0.0.1", "known A 127.0.0.2");
        assertEveryCallHasHost("known.example.com", client, "known.example.com");
        assertThat(output).doesNotContain(WARNING);
    }

    @OnEachUrlOnlyClient
    void hostIsTheAddressWithOneWarningIfTheJvmDoesNotKnowTheName(String client, CapturedOutput output) {
        assertEveryCallHasHost("127.0.0.1", client, "backend.example.com");
        assertThat(output).containsOnlyOnce(WARNING).contains("cannot resolve backend.example.com");
    }

    @OnEachUrlOnlyClient
    void hostIsTheAddressIfTheJvmResolvesTheNameToAnotherServer(String client, CapturedOutput output) {
        zone.publish("elsewhere A 127.0.0.1");
        assertEveryCallHasHost("127.0.0.1", client, "elsewhere.example.com");
        assertThat(output).containsOnlyOnce(WARNING).contains("resolves elsewhere.example.com to 127.0.0.2");
    }

    @OnEachUrlOnlyClient
    @EnabledOnOs(value = OS.LINUX, disabledReason = "needs a second loopback address")
    void aCallFailsOverByAddressIfTheJvmsAddressRefusesIt(String client) {
        zone.publish("elsewhere A 127.0.0.1", "elsewhere A 127.0.0.2");
        assertEveryCallHasHost("127.0.0.1", client, "elsewhere.example.com");
    }

    @OnEachUrlOnlyClient
    void aServerNameIsNeverDialedWithoutTls(String client) {
        zone.publish("known A 127.0.0.1");
        assertEveryCallHasHost(
                "known.example.com",
                client,
                "known.example.com",
                "discovery.services.orders.server-name=alias.example.com");
    }

    private void assertEveryCallHasHost(String host, String client, String name, String... settings) {
        runner.withPropertyValues("discovery.services.orders.uri=dns://" + name + ":" + first.port())
                .withPropertyValues(settings)
                .run(context -> {
                    Supplier<String> call = callOn(client, context);
                    assertThat(Stream.generate(() -> call.get() + " " + first.headers.get("Host"))
                                    .limit(10))
                            .containsOnly("first /x [" + host + ":" + first.port() + "]");
                });
    }

    private static Supplier<String> callOn(String client, ApplicationContext context) {
        if (client.equals("HttpURLConnection")) {
            RestClient rest = context.getBean(RestClient.Builder.class)
                    .requestFactory(new SimpleClientHttpRequestFactory())
                    .build();
            return () -> rest.get().uri(URL).retrieve().body(String.class);
        }
        if (client.equals("interceptor")) {
            RestTemplate template = new RestTemplate();
            template.getInterceptors().add(context.getBean(DiscoveryInterceptor.class));
            return () -> template.getForObject(URL, String.class);
        }
        JdkClientHttpConnector inner = new JdkClientHttpConnector();
        ClientHttpConnector wrapper =
                (method, uri, callback) -> inner.connect(method, uri, callback).checkpoint("wrapper");
        WebClient web = context.getBean(WebClient.Builder.class)
                .clientConnector(wrapper)
                .build();
        return () -> web.get().uri(URL).retrieve().bodyToMono(String.class).block();
    }
}
