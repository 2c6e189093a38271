package io.github.dnsdiscovery.benchmarks.clients;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.server.NameServer;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cloud.client.loadbalancer.LoadBalanced;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.http.client.JdkClientHttpRequestFactory;
import org.springframework.web.client.RestClient;

/** The Spring peers' ways to call one of the backends, all on the JDK's client and with the same timeouts. */
final class HttpClients {
    private HttpClients() {}

    @EnableAutoConfiguration
    static class Application {
        @Bean(defaultCandidate = false)
        @LoadBalanced
        RestClient.Builder balanced() {
            return RestClient.builder().requestFactory(requestFactory());
        }

        /** For the balancer's health checks. */
        @Bean
        RestClient plain() {
            return RestClient.builder().requestFactory(requestFactory()).build();
        }
    }

    private static JdkClientHttpRequestFactory requestFactory() {
        JdkClientHttpRequestFactory factory = new JdkClientHttpRequestFactory(java.net.http.HttpClient.newBuilder()
                .version(java.net.http.HttpClient.Version.HTTP_1_1)
                .connectTimeout(SilentBackend.CONNECT_TIMEOUT)
                .build());
        factory.setReadTimeout(SilentBackend.READ_TIMEOUT);
        return factory;
    }

    /** Our service and the balancer's instances list the same backends. */
    static ApplicationContext start(List<Backend> backends, boolean healthChecks) throws IOException {
        List<String> settings = new ArrayList<>(List.of(
                "spring.main.web-application-type=none",
                "spring.main.banner-mode=off",
                "logging.level.root=off",
                "spring.cloud.compatibility-verifier.enabled=false",
                "discovery.cloud.enabled=false",
                "discovery.services.orders.uri=srv://orders.bench.test.",
                "discovery.services.orders.retry=safe",
                "spring.cloud.loadbalancer.configurations=" + (healthChecks ? "health-check" : "default"),
                "spring.cloud.loadbalancer.health-check.interval=" + SilentBackend.CHECK_INTERVAL));
        StringBuilder zone = new StringBuilder("backend 300 A 127.0.0.1\n");
        for (int i = 0; i < backends.size(); i++) {
            zone.append("orders 300 SRV 0 1 " + backends.get(i).port() + " backend\n");
            settings.add("spring.cloud.discovery.client.simple.instances.stock[" + i + "].uri=http://127.0.0.1:"
                    + backends.get(i).port());
        }
        NameServer dns = NameServer.builder()
                .zone(
                        "bench.test.zone",
                        new ByteArrayInputStream(zone.toString().getBytes(UTF_8)))
                .start();
        settings.add("discovery.dns.servers=" + dns.hostAndPort());
        return new SpringApplicationBuilder(Application.class)
                .properties(settings.toArray(String[]::new))
                .run();
    }

    static Runnable ours(ApplicationContext context) {
        return get(
                context.getBean("restClientBuilder", RestClient.Builder.class)
                        .requestFactory(requestFactory())
                        .build(),
                List.of("http://orders.discovered/"));
    }

    static Runnable balancer(ApplicationContext context) {
        return get(context.getBean("balanced", RestClient.Builder.class).build(), List.of("http://stock/"));
    }

    static Runnable direct(List<Backend> backends) {
        return get(
                RestClient.builder().requestFactory(requestFactory()).build(),
                backends.stream()
                        .map(backend -> "http://127.0.0.1:" + backend.port() + "/")
                        .toList());
    }

    private static Runnable get(RestClient client, List<String> urls) {
        return () -> requireNonNull(client.get()
                .uri(urls.get(ThreadLocalRandom.current().nextInt(urls.size())))
                .retrieve()
                .body(String.class));
    }
}
