package io.github.dnsdiscovery.spring.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.autoconfigure.DiscoveryHttpAutoConfiguration;
import io.github.dnsdiscovery.spring.autoconfigure.DiscoveryWebClientAutoConfiguration;
import io.github.dnsdiscovery.spring.http.DiscoveryInterceptor;
import io.github.dnsdiscovery.spring.internal.http.call.ServiceMatcher;
import io.github.dnsdiscovery.spring.testing.Backend;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import io.github.dnsdiscovery.spring.testing.SilentPort;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.http.client.HttpClientAutoConfiguration;
import org.springframework.boot.autoconfigure.web.client.RestClientAutoConfiguration;
import org.springframework.boot.autoconfigure.web.client.RestClientBuilderConfigurer;
import org.springframework.boot.autoconfigure.web.client.RestTemplateAutoConfiguration;
import org.springframework.boot.autoconfigure.web.reactive.function.client.WebClientAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.web.client.RestTemplateBuilder;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.http.StreamingHttpOutputMessage;
import org.springframework.http.client.BufferingClientHttpRequestFactory;
import org.springframework.http.client.ClientHttpRequestFactory;
import org.springframework.http.client.SimpleClientHttpRequestFactory;
import org.springframework.http.client.reactive.JdkClientHttpConnector;
import org.springframework.http.client.reactive.ReactorClientHttpConnector;
import org.springframework.web.client.ResourceAccessException;
import org.springframework.web.client.RestClient;
import org.springframework.web.client.RestTemplate;
import org.springframework.web.reactive.function.client.WebClient;

class HttpRoutingTest {
    @AutoClose
    final Backend primary = new Backend("primary");

    @AutoClose
    final Backend standby = new Backend("standby");

    @AutoClose
    final LiveZone zone = new LiveZone(primary.records(1, 1), standby.records(2, 1));

    final ApplicationContextRunner runner = zone.runner(
                    DiscoveryHttpAutoConfiguration.class,
                    DiscoveryWebClientAutoConfiguration.class,
                    RestClientAutoConfiguration.class,
                    RestTemplateAutoConfiguration.class,
                    WebClientAutoConfiguration.class,
                    HttpClientAutoConfiguration.class)
            .withPropertyValues(
                    "discovery.services.orders.uri=http+srv://orders.example.com",
                    "discovery.services.orders.resolve-addresses=true",
                    "spring.http.client.factory=jdk");

    private static RestClient.Builder builder(ApplicationContext context) {
        return context.getBean(RestClient.Builder.class).baseUrl("http://orders.discovered");
    }

    private static String get(RestClient client) {
        return client.get().uri("/x").retrieve().body(String.class);
    }

    @ParameterizedTest
    @ValueSource(strings = {"jdk", "http-components", "jetty", "reactor", "simple"})
    void aStreamedBodyArrivesCompleteAfterARefusedAndATimedOutConnect(String factory) throws IOException {
        try (SilentPort silent = new SilentPort()) {
            primary.close();
            zone.publish(primary.records(0, 1), "orders SRV 1 1 " + silent.port() + " backend", standby.records(2, 1));
            runner.withPropertyValues(
                            "spring.http.client.factory=" + factory, "spring.http.client.connect-timeout=500ms")
                    .run(context -> {
                        StreamingHttpOutputMessage.Body once =
                                new ByteArrayInputStream("tea".getBytes(UTF_8))::transferTo;
                        assertThat(builder(context)
                                        .build()
                                        .post()
                                        .uri("/x")
                                        .body(once)
                                        .retrieve()
                                        .body(String.class))
                                .isEqualTo("standby /x tea");
                        assertThat(context.getBean(DiscoveredServices.class)
                                        .get("orders")
                                        .select()
                                        .port())
                                .isEqualTo(standby.port());
                    });
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"jdk", "http-components", "jetty", "reactor", "simple"})
    void aRequestIsNotSentAgainWhenTheTargetOfItsRedirectRefusesTheConnection(String factory) {
        Backend gone = new Backend("gone");
        gone.close();
        URI uri = URI.create("http://orders/redirect?http://127.0.0.1:" + gone.port() + "/");
        runner.withPropertyValues("spring.http.client.factory=" + factory).run(context -> {
            assertThatThrownBy(() ->
                            builder(context).build().get().uri(uri).retrieve().toBodilessEntity())
                    .isInstanceOf(ResourceAccessException.class);
            var unused = catchThrowable(() -> builder(context)
                    .build()
                    .post()
                    .uri(uri)
                    .body("tea")
                    .retrieve()
                    .toBodilessEntity());
            assertThat(primary.requests).hasValue(2);
            assertThat(standby.requests).hasValue(0);
        });
    }

    @Test
    void bodiesStreamToAServiceAndToAnyOtherHost() {
        runner.run(context -> Map.of("http://orders/", primary, "http://127.0.0.1:" + standby.port(), standby)
                .forEach((url, backend) -> {
                    StreamingHttpOutputMessage.Body body = out -> {
                        out.write(new byte[100_000]);
                        out.flush();
                        // If the client buffered the body, the server would not have been reached yet.
                        assertThat(backend.reached).succeedsWithin(Duration.ofSeconds(30));
                    };
                    builder(context)
                            .build()
                            .put()
                            .uri(url)
                            .body(body)
                            .retrieve()
                            .toBodilessEntity();
                }));
    }

    @Test
    void theApplicationsInterceptorsRunOnceSeeTheResponseAndMayRetry() {
        primary.close();
        runner.run(context -> {
            List<String> seen = new ArrayList<>();
            RestClient client = builder(context)
                    .requestInterceptor((request, body, next) -> {
                        next.execute(request, body).close();
                        var response = next.execute(request, body);
                        seen.add(request.getURI() + " "
                                + response.getStatusCode().value());
                        return response;
                    })
                    .build();
            assertThat(get(client)).isEqualTo("standby /x");
            assertThat(seen).containsExactly("http://orders.discovered/x 200");
            assertThat(standby.requests).hasValue(2);
        });
    }

    @Configuration(proxyBeanMethods = false)
    static class OwnFactories {
        @Bean
        RestTemplate template(RestTemplateBuilder builder) {
            RestTemplate template = builder.build();
            template.setRequestFactory(new SimpleClientHttpRequestFactory());
            return template;
        }

        @Bean
        RestClient client(RestClientBuilderConfigurer configurer) {
            return configurer
                    .configure(RestClient.builder())
                    .baseUrl("http://orders")
                    .requestFactory(new SimpleClientHttpRequestFactory())
                    .build();
        }
    }

    @Test
    void aFactoryOfTheApplicationsOwnIsRoutedHoweverItIsSet() {
        primary.close();
        ClientHttpRequestFactory own = new BufferingClientHttpRequestFactory(new SimpleClientHttpRequestFactory());
        runner.withUserConfiguration(OwnFactories.class).run(context -> {
            assertThat(Stream.of(
                                    builder(context).requestFactory(own).build(),
                                    builder(context).clone().requestFactory(own).build(),
                                    builder(context).build().mutate().build(),
                                    builder(context)
                                            .build()
                                            .mutate()
                                            .requestFactory(own)
                                            .build(),
                                    context.getBean(RestClient.class),
                                    RestClient.builder()
                                            .baseUrl("http://orders")
                                            .requestInterceptor(context.getBean(DiscoveryInterceptor.class))
                                            .requestFactory(own)
                                            .build())
                            .map(HttpRoutingTest::get))
                    .containsOnly("standby /x");
            assertThat(context.getBean(RestTemplate.class).postForObject("http://orders/x", "tea", String.class))
                    .isEqualTo("standby /x tea");
        });
    }

    @Test
    void theErrorForAnUndeclaredNameListsTheDeclaredOnes() {
        runner.run(context -> assertThatThrownBy(() -> builder(context)
                        .build()
                        .get()
                        .uri("http://ordres.discovered/")
                        .retrieve()
                        .toBodilessEntity())
                .hasMessageContainingAll("ordres is not declared", "orders"));
    }

    @ParameterizedTest
    @CsvSource({
        "http+srv://orders.example.com, true",
        "openstack://example.com/identity, true",
        "srv://orders.example.com, false",
        "dns://backend.example.com:5432, false",
        "dnssd://example.com/_ipp._tcp, false",
        "xmpp://example.com, false",
        "https+srv://orders.example.com, true",
        "redis+srv://orders.example.com, false",
        "mongodb+srv://db.example.com, false",
        "lightning://example.com, false"
    })
    void onlyAServiceThatIsDeclaredAsHttpCapturesItsBareName(String uri, boolean captures) {
        zone.runner()
                .withPropertyValues("discovery.services.orders.uri=" + uri, "discovery.services.orders.optional=true")
                .run(context -> {
                    ServiceMatcher matcher = new ServiceMatcher(context.getBean(DiscoveredServices.class), true);
                    assertThat(matcher.serviceOf(URI.create("http://orders/")) != null)
                            .isEqualTo(captures);
                    assertThat(matcher.serviceOf(URI.create("http://orders:8080/")))
                            .isNull();
                });
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aWebClientFailsOverWithoutRunningItsFiltersAgainOrRepeatingASentRequest(boolean jdk) {
        primary.close();
        runner.run(context -> {
            AtomicInteger filtered = new AtomicInteger();
            WebClient client = context.getBean(WebClient.Builder.class)
                    .clientConnector(
                            jdk
                                    ? new JdkClientHttpConnector(HttpClient.newBuilder()
                                            .followRedirects(HttpClient.Redirect.NORMAL)
                                            .build())
                                    : new ReactorClientHttpConnector(reactor.netty.http.client.HttpClient.create()
                                            .followRedirect(true)))
                    .filter((request, next) -> next.exchange(request).doFirst(filtered::incrementAndGet))
                    .baseUrl("http://ORDERS.discovered")
                    .build();
            assertThat(client.post()
                            .uri("/x")
                            .bodyValue("tea")
                            .retrieve()
                            .bodyToMono(String.class)
                            .block())
                    .isEqualTo("standby /x tea");
            assertThat(filtered).hasValue(1);
            assertThatThrownBy(() -> client.post()
                            .uri("/redirect?http://127.0.0.1:" + primary.port())
                            .retrieve()
                            .toBodilessEntity()
                            .block())
                    .hasMessageNotContaining("No endpoint");
            assertThat(standby.requests).hasValue(2);
        });
    }
}
