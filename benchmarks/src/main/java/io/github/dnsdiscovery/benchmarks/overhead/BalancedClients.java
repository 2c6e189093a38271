package io.github.dnsdiscovery.benchmarks.overhead;

import static io.github.dnsdiscovery.benchmarks.overhead.Callers.ONE_THREAD;
import static io.github.dnsdiscovery.benchmarks.overhead.Callers.SUBSCRIBERS;
import static io.github.dnsdiscovery.benchmarks.overhead.Callers.THREADS;
import static io.github.dnsdiscovery.benchmarks.overhead.Callers.VIRTUAL_THREADS;
import static io.github.dnsdiscovery.benchmarks.overhead.Payload.LARGE;
import static io.github.dnsdiscovery.benchmarks.overhead.Payload.SMALL;
import static io.github.dnsdiscovery.benchmarks.overhead.Transport.TCP;
import static io.github.dnsdiscovery.benchmarks.overhead.Transport.TLS;

import java.util.List;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.cloud.client.loadbalancer.LoadBalanced;
import org.springframework.cloud.openfeign.EnableFeignClients;
import org.springframework.cloud.openfeign.FeignClient;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.client.RestClient;
import org.springframework.web.reactive.function.client.WebClient;

/**
 * The clients of Spring Cloud LoadBalancer. On the plain side the same balancer has the plain name as its one instance,
 * so the ratio leaves out what the balancer itself costs.
 */
final class BalancedClients extends HttpFamily {

    @FeignClient("server")
    interface Downloads {
        @GetMapping("/{name}")
        byte[] get(@PathVariable String name);
    }

    @EnableAutoConfiguration
    @EnableFeignClients(clients = Downloads.class)
    static class Application {
        @Bean
        @LoadBalanced
        RestClient.Builder balancedRestClient() {
            return RestClient.builder();
        }

        @Bean
        @LoadBalanced
        WebClient.Builder balancedWebClient() {
            return WebClient.builder();
        }
    }

    @Override
    public String modules() {
        return "spring-boot-(restclient|webclient|http|cache)|spring-cloud-(commons|context|loadbalancer|openfeign)";
    }

    @Override
    public List<Row> rows() {
        return List.of(
                restClient(SMALL, TCP, ONE_THREAD),
                restClient(LARGE, TLS, VIRTUAL_THREADS),
                webClient(),
                feign(SMALL, TCP, ONE_THREAD),
                feign(LARGE, TLS, THREADS));
    }

    private static ApplicationContext application(Side side, Transport transport) {
        return side.application(Application.class, balancedUri(transport), listedInstance(side, transport));
    }

    private static Row restClient(Payload payload, Transport transport, Callers callers) {
        return Row.blocking("@LoadBalanced RestClient", "GET of " + payload.label, transport, callers, side -> {
            RestClient client = application(side, transport)
                    .getBean(RestClient.Builder.class)
                    .build();
            String url = "http://server/" + payload;
            return () -> payload.check(client.get().uri(url).retrieve().body(byte[].class));
        });
    }

    private static Row webClient() {
        return Row.reactive("@LoadBalanced WebClient", "GET of " + SMALL.label, TCP, SUBSCRIBERS, side -> {
            WebClient.Builder builder = application(side, TCP).getBean(WebClient.Builder.class);
            return WebClients.get(builder.baseUrl("http://server").build(), SMALL);
        });
    }

    private static Row feign(Payload payload, Transport transport, Callers callers) {
        return Row.blocking("Feign", "GET of " + payload.label, transport, callers, side -> {
            Downloads downloads = application(side, transport).getBean(Downloads.class);
            return () -> payload.check(downloads.get(payload.name()));
        });
    }
}
