package io.github.dnsdiscovery.spring.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.dnsdiscovery.spring.autoconfigure.DiscoveryHttpAutoConfiguration;
import io.github.dnsdiscovery.spring.testing.Backend;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.web.client.RestClientAutoConfiguration;
import org.springframework.boot.autoconfigure.web.client.RestTemplateAutoConfiguration;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.web.client.RestTemplateBuilder;
import org.springframework.context.ApplicationContext;
import org.springframework.http.HttpMethod;
import org.springframework.mock.http.client.MockClientHttpRequest;
import org.springframework.mock.http.client.MockClientHttpResponse;
import org.springframework.web.client.ResourceAccessException;
import org.springframework.web.client.RestClient;
import org.springframework.web.client.RestTemplate;

class DiscoveryInterceptorTest {

    @AutoClose
    final Backend a = new Backend("a");

    @AutoClose
    final Backend b = new Backend("b");

    @AutoClose
    final Backend standby = new Backend("standby");

    @AutoClose
    final LiveZone zone = new LiveZone(a.records(1, 1), b.records(1, 1), standby.records(2, 1));

    final ApplicationContextRunner runner = zone.runner(
                    DiscoveryHttpAutoConfiguration.class,
                    RestClientAutoConfiguration.class,
                    RestTemplateAutoConfiguration.class)
            .withClassLoader(new FilteredClassLoader("org.springframework.cloud"))
            .withPropertyValues(
                    "discovery.services.orders.uri=http+srv://orders.example.com",
                    "discovery.services.orders.resolve-addresses=true",
                    "spring.http.client.factory=jdk");

    private static String post(ApplicationContext context, String url) {
        return context.getBean(RestClient.Builder.class)
                .build()
                .post()
                .uri(URI.create(url))
                .body("tea")
                .retrieve()
                .body(String.class);
    }

    @Test
    void aRefusedConnectionMovesToTheNextEndpointAndThenTheNextPriority() {
        runner.run(context -> {
            RestTemplate template = context.getBean(RestTemplateBuilder.class).build();
            Supplier<String> get = () -> template.getForObject("http://orders/", String.class);
            assertThat(Stream.generate(get).limit(40)).containsOnly("a /", "b /");
            a.close();
            assertThat(Stream.generate(get).limit(10)).containsOnly("b /");
            b.close();
            assertThat(post(context, "http://ORDERS/x%2Fy?q=%26")).isEqualTo("standby /x%2Fy?q=%26 tea");
            standby.close();
            assertThatThrownBy(get::get)
                    .isInstanceOf(ResourceAccessException.class)
                    .hasMessageContainingAll("service orders", "127.0.0.1:" + standby.port());
        });
    }

    @Test
    void aRequestThatAServerHasSeenIsNotRepeated() {
        runner.run(context -> {
            assertThatThrownBy(() -> post(context, "http://orders/hang-up"))
                    .isInstanceOf(ResourceAccessException.class);
            assertThat(a.requests.get() + b.requests.get() + standby.requests.get())
                    .isEqualTo(1);
        });
    }

    @ParameterizedTest
    @ValueSource(strings = {"srv://orders.example.com", "dns://backend.example.com:5432"})
    void theBareNameOfAServiceThatMayBeADatabaseIsLeftAlone(String service) {
        runner.withPropertyValues("discovery.services.shop.uri=" + service).run(context -> {
            List<URI> sent = new ArrayList<>();
            for (String url : List.of("http://shop/x", "http://shop.discovered/x")) {
                context.getBean(DiscoveryInterceptor.class)
                        .intercept(new MockClientHttpRequest(HttpMethod.GET, url), new byte[0], (request, body) -> {
                            sent.add(request.getURI());
                            return new MockClientHttpResponse();
                        });
            }
            assertThat(sent.get(0)).hasToString("http://shop/x");
            assertThat(sent.get(1).getHost()).doesNotContain("shop");
        });
    }

    /** The server name is also the service's bare name, so a second routing would add the service's path again. */
    @Test
    void aClientFromBootsBuilderThatAlsoHasTheInterceptorIsRoutedOnce() {
        zone.publish("orders SRV 0 0 443 backend", "backend A 127.0.0.1");
        runner.withPropertyValues(
                        "discovery.services.orders.uri=https+srv://orders.example.com/v1",
                        "discovery.services.orders.server-name=orders")
                .run(context -> {
                    List<URI> sent = new ArrayList<>();
                    context.getBean(RestClient.Builder.class)
                            .requestFactory((uri, method) -> {
                                sent.add(uri);
                                MockClientHttpRequest request = new MockClientHttpRequest(method, uri);
                                request.setResponse(new MockClientHttpResponse());
                                return request;
                            })
                            .requestInterceptor(context.getBean(DiscoveryInterceptor.class))
                            .build()
                            .get()
                            .uri("https://orders.discovered/x")
                            .retrieve()
                            .toBodilessEntity();
                    assertThat(sent).containsExactly(URI.create("https://orders/v1/x"));
                });
    }

    @Test
    void aClientFromBootsBuilderThatAlsoHasTheInterceptorStillDialsTheAddressAndFailsOver() {
        zone.publish(a.records(1, 1), b.records(2, 1));
        a.close();
        runner.withPropertyValues("discovery.services.orders.resolve-addresses=false")
                .run(context -> {
                    RestTemplate template = context.getBean(RestTemplateBuilder.class)
                            .additionalInterceptors(context.getBean(DiscoveryInterceptor.class))
                            .build();
                    assertThat(template.postForObject("http://orders/x", "tea", String.class))
                            .isEqualTo("b /x tea");
                    assertThat(b.headers.get("Host")).containsExactly("backend.example.com:" + b.port());
                });
    }

    @Test
    void otherHostsAreLeftAlone() {
        runner.run(context -> assertThat(post(context, "http://127.0.0.1:" + standby.port() + "/"))
                .startsWith("standby"));
    }

    @ParameterizedTest
    @CsvSource({
        "http+srv://orders.example.com/v1/, http, http://%s/v1/x",
        "https+srv://orders.example.com/v1, http, https://%s/v1/x",
        "http+srv://orders.example.com, https, https://%s/x"
    })
    void theEndpointGivesTheBasePathAndCanOnlyAddTls(String service, String scheme, String expected) {
        zone.publish(a.records(1, 1));
        runner.withPropertyValues("discovery.services.orders.uri=" + service).run(context -> {
            List<URI> sent = new ArrayList<>();
            context.getBean(DiscoveryInterceptor.class)
                    .intercept(
                            new MockClientHttpRequest(HttpMethod.GET, scheme + "://orders/x"),
                            new byte[0],
                            (request, body) -> {
                                sent.add(request.getURI());
                                return new MockClientHttpResponse();
                            });
            assertThat(sent)
                    .containsExactly(URI.create(expected.formatted(
                            (expected.startsWith("https") ? "backend.example.com:" : "127.0.0.1:") + a.port())));
        });
    }

    @Test
    void theErrorForAServiceWithoutEndpointsGivesTheDnsFailure() {
        zone.publish();
        runner.withPropertyValues("discovery.services.orders.optional=true")
                .run(context -> assertThatThrownBy(() -> post(context, "http://orders/"))
                        .isInstanceOf(ResourceAccessException.class)
                        .hasMessageContaining("NXDOMAIN"));
    }

    @Test
    void theAutoConfigurationBacksOffWhenDisabledOrForTheApplicationsOwnInterceptor() {
        runner.withPropertyValues("discovery.http.enabled=false")
                .run(context -> assertThat(context).doesNotHaveBean(DiscoveryInterceptor.class));
        runner.withBean(DiscoveryInterceptor.class)
                .run(context -> assertThat(context)
                        .hasSingleBean(DiscoveryInterceptor.class)
                        .doesNotHaveBean("dnsDiscoveryRestClientCustomizer"));
    }
}
