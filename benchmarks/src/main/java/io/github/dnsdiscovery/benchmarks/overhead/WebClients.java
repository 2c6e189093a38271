package io.github.dnsdiscovery.benchmarks.overhead;

import static io.github.dnsdiscovery.benchmarks.overhead.Callers.ONE_SUBSCRIBER;
import static io.github.dnsdiscovery.benchmarks.overhead.Callers.SUBSCRIBERS;
import static io.github.dnsdiscovery.benchmarks.overhead.Payload.LARGE;
import static io.github.dnsdiscovery.benchmarks.overhead.Payload.SMALL;
import static io.github.dnsdiscovery.benchmarks.overhead.Transport.TCP;
import static io.github.dnsdiscovery.benchmarks.overhead.Transport.TLS;

import java.util.List;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.core.publisher.Mono;

/** {@code WebClient} from Boot's builder, on Reactor Netty. */
final class WebClients extends HttpFamily {

    @Override
    public String modules() {
        return "spring-boot-(webclient|http|reactor-\\d)";
    }

    @Override
    public List<Row> rows() {
        return List.of(
                get(SMALL, TCP, ONE_SUBSCRIBER),
                get(SMALL, TCP, SUBSCRIBERS),
                get(SMALL, TLS, SUBSCRIBERS),
                get(LARGE, TCP, ONE_SUBSCRIBER));
    }

    private static Row get(Payload payload, Transport transport, Callers callers) {
        return Row.reactive("WebClient on Reactor Netty", "GET of " + payload.label, transport, callers, side -> {
            WebClient client = side.application(port(transport))
                    .getBean(WebClient.Builder.class)
                    .baseUrl(baseUrl(side, transport))
                    .codecs(codecs -> codecs.defaultCodecs().maxInMemorySize(LARGE.bytes))
                    .build();
            return get(client, payload);
        });
    }

    static Mono<?> get(WebClient client, Payload payload) {
        String path = "/" + payload;
        return Mono.defer(() -> client.get().uri(path).retrieve().bodyToMono(byte[].class))
                .single()
                .doOnNext(payload::check);
    }
}
