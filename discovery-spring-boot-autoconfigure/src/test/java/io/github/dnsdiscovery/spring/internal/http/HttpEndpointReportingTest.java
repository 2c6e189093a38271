package io.github.dnsdiscovery.spring.internal.http;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.springframework.http.HttpMethod.GET;
import static org.springframework.http.HttpMethod.POST;

import io.github.dnsdiscovery.spring.testing.Backend;
import io.micrometer.common.KeyValue;
import io.micrometer.common.KeyValues;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationHandler;
import io.micrometer.observation.ObservationRegistry;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.web.client.RestClientCustomizer;
import org.springframework.boot.web.client.RestTemplateBuilder;
import org.springframework.boot.web.reactive.function.client.WebClientCustomizer;
import org.springframework.http.client.observation.ClientRequestObservationContext;
import org.springframework.http.client.observation.DefaultClientRequestObservationConvention;
import org.springframework.web.client.ResourceAccessException;
import org.springframework.web.client.RestClient;
import org.springframework.web.client.RestTemplate;
import org.springframework.web.reactive.function.client.WebClientRequestException;

class HttpEndpointReportingTest extends HttpFixture {

    private final BlockingQueue<Observation.Context> stopped = new LinkedBlockingQueue<>();
    private final ObservationRegistry registry = ObservationRegistry.create();

    HttpEndpointReportingTest() {
        registry.observationConfig().observationHandler(new ObservationHandler<>() {
            @Override
            public boolean supportsContext(Observation.Context context) {
                return true;
            }

            @Override
            public void onStop(Observation.Context context) {
                stopped.add(context);
            }
        });
    }

    private ApplicationContextRunner observed() {
        return runner.withBean(RestClientCustomizer.class, () -> builder -> builder.observationRegistry(registry))
                .withBean(WebClientCustomizer.class, () -> builder -> builder.observationRegistry(registry));
    }

    private Observation.Context nextObservation() throws InterruptedException {
        return requireNonNull(stopped.poll(30, SECONDS));
    }

    private static KeyValue keyOf(Backend backend) {
        return KeyValue.of("discovery.endpoint", "backend.example.com:" + backend.port());
    }

    @OnEachLibrary
    void theObservationHasTheEndpointThatServedTheCallAfterAFailover(String library) throws Exception {
        first.close();
        run(observed(), library, client -> assertThat(client.call(GET, "/")).startsWith("second"));

        Observation.Context observation = nextObservation();
        assertThat(observation.getHighCardinalityKeyValues()).contains(keyOf(second));
        assertThat(observation.getLowCardinalityKeyValue("discovery.endpoint")).isNull();
    }

    @Test
    void aRestTemplateKeepsItsOwnConventionAndInterceptor() throws Exception {
        runner.run(context -> {
            RestTemplate template = context.getBean(RestTemplateBuilder.class)
                    .interceptors((request, body, execution) -> execution.execute(request, body))
                    .build();
            template.setObservationRegistry(registry);
            template.setObservationConvention(new DefaultClientRequestObservationConvention() {
                @Override
                public KeyValues getHighCardinalityKeyValues(ClientRequestObservationContext call) {
                    return KeyValues.of("tenant", "blue");
                }
            });
            template.getForObject("http://orders.discovered/", String.class);
        });

        assertThat(nextObservation().getHighCardinalityKeyValues())
                .containsExactlyInAnyOrder(keyOf(first), KeyValue.of("tenant", "blue"));
    }

    @Test
    void anUnobservedCallLeavesTheObservationOfTheCallAroundItAlone() throws Exception {
        runner.run(context -> {
            RestClient inner = context.getBean(RestClient.Builder.class).build();
            context.getBean(RestClient.Builder.class)
                    .observationRegistry(registry)
                    .requestInterceptor((request, body, execution) -> {
                        inner.get()
                                .uri("http://orders.discovered/token")
                                .retrieve()
                                .toBodilessEntity();
                        return execution.execute(request, body);
                    })
                    .build()
                    .get()
                    .uri("http://127.0.0.1:" + second.port())
                    .retrieve()
                    .toBodilessEntity();
        });

        assertThat(first.requests).hasValue(1);
        assertThat(nextObservation().getHighCardinalityKeyValue("discovery.endpoint"))
                .isNull();
    }

    @OnEachLibrary
    void aBrokenConnectionNamesTheEndpointAndHasTheTypesOfAPlainCall(String library) {
        run(library, client -> {
            Throwable plain = catchThrowable(
                    () -> client.call(POST, URI.create("http://127.0.0.1:" + first.port() + "/hang-up"), Map.of()));

            Throwable routed = catchThrowable(() -> client.call(POST, "/hang-up"));

            assertThat(routed)
                    .hasSameClassAs(plain)
                    .hasStackTraceContaining("endpoint backend.example.com:" + first.port());
            assertThat(routed.getCause()).hasSameClassAs(plain.getCause());
        });
    }

    @OnEachLibrary
    void aReadTimeoutNamesTheEndpoint(String library) throws Exception {
        try (ServerSocket silent = new ServerSocket(0, 50, InetAddress.getByName("127.0.0.1"))) {
            zone.publish("orders SRV 1 1 " + silent.getLocalPort() + " backend", "backend A 127.0.0.1");
            run(
                    library,
                    client -> assertThatThrownBy(() -> client.call(POST, "/"))
                            .isInstanceOfAny(ResourceAccessException.class, WebClientRequestException.class)
                            .hasStackTraceContaining("endpoint backend.example.com:" + silent.getLocalPort()),
                    "spring.http.client.read-timeout=300ms",
                    "spring.http.reactiveclient.read-timeout=300ms");
        }
    }

    @OnEachLibrary
    void aRefusedConnectionNamesTheEndpointsInItsMessage(String library) {
        first.close();
        second.close();
        run(
                library,
                client -> assertThatThrownBy(() -> client.call(GET, "/"))
                        .hasMessageContainingAll(":" + first.port(), ":" + second.port()));
    }

    @Test
    void aTimeoutKeepsItsClassAndHasTheEndpointInItsMessage() throws Exception {
        try (ServerSocket silent = new ServerSocket(0, 50, InetAddress.getByName("127.0.0.1"))) {
            zone.publish("orders SRV 1 1 " + silent.getLocalPort() + " backend", "backend A 127.0.0.1");
            run(
                    "http-components",
                    client -> assertThatThrownBy(() -> client.call(POST, "/"))
                            .hasMessageContaining(
                                    "Read timed out (endpoint backend.example.com:" + silent.getLocalPort())
                            .hasCauseExactlyInstanceOf(SocketTimeoutException.class),
                    "spring.http.client.read-timeout=300ms");
        }
    }
}
