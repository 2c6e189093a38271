package io.github.dnsdiscovery.benchmarks.overhead;

import static io.github.dnsdiscovery.benchmarks.overhead.Callers.ONE_THREAD;
import static io.github.dnsdiscovery.benchmarks.overhead.Callers.THREADS;
import static io.github.dnsdiscovery.benchmarks.overhead.Callers.VIRTUAL_THREADS;
import static io.github.dnsdiscovery.benchmarks.overhead.Payload.LARGE;
import static io.github.dnsdiscovery.benchmarks.overhead.Payload.SMALL;
import static io.github.dnsdiscovery.benchmarks.overhead.Transport.TCP;
import static io.github.dnsdiscovery.benchmarks.overhead.Transport.TLS;

import java.util.List;
import java.util.Map;
import org.springframework.boot.restclient.RestTemplateBuilder;
import org.springframework.context.ApplicationContext;
import org.springframework.web.client.RestClient;
import org.springframework.web.client.RestTemplate;

/** {@code RestClient} and {@code RestTemplate} from Boot's builders, on each HTTP library. */
final class RestClients extends HttpFamily {
    private static final Map<String, String> LIBRARIES =
            Map.of("jdk", "the JDK's client", "http-components", "Apache HttpClient", "jetty", "Jetty");

    @Override
    public String modules() {
        return "spring-boot-(restclient|http)";
    }

    @Override
    public List<Row> rows() {
        return List.of(
                get("jdk", SMALL, TCP, ONE_THREAD),
                get("jdk", SMALL, TCP, ONE_THREAD).asControl(),
                get("jdk", LARGE, TLS, ONE_THREAD),
                get("jdk", SMALL, TLS, VIRTUAL_THREADS),
                get("http-components", SMALL, TCP, ONE_THREAD),
                get("http-components", SMALL, TLS, THREADS),
                upload("http-components"),
                get("jetty", SMALL, TCP, ONE_THREAD),
                get("jetty", LARGE, TLS, THREADS),
                template("http-components"));
    }

    private static ApplicationContext application(Side side, String library, Transport transport) {
        return side.application(port(transport), "spring.http.clients.imperative.factory=" + library);
    }

    private static RestClient client(Side side, String library, Transport transport) {
        return application(side, library, transport)
                .getBean(RestClient.Builder.class)
                .baseUrl(baseUrl(side, transport))
                .build();
    }

    private static Row get(String library, Payload payload, Transport transport, Callers callers) {
        return Row.blocking(
                "RestClient on " + LIBRARIES.get(library), "GET of " + payload.label, transport, callers, side -> {
                    RestClient client = client(side, library, transport);
                    String path = "/" + payload;
                    return () -> payload.check(client.get().uri(path).retrieve().body(byte[].class));
                });
    }

    private static Row upload(String library) {
        return Row.blocking(
                "RestClient on " + LIBRARIES.get(library), "POST of " + LARGE.label, TCP, ONE_THREAD, side -> {
                    RestClient client = client(side, library, TCP);
                    byte[] body = new byte[LARGE.bytes];
                    return () -> SMALL.check(
                            client.post().uri("/upload").body(body).retrieve().body(byte[].class));
                });
    }

    @SuppressWarnings({"deprecation", "removal"}) // Applications still use RestTemplate.
    private static Row template(String library) {
        return Row.blocking(
                "RestTemplate on " + LIBRARIES.get(library), "GET of " + SMALL.label, TCP, ONE_THREAD, side -> {
                    RestTemplate template = application(side, library, TCP)
                            .getBean(RestTemplateBuilder.class)
                            .build();
                    String url = baseUrl(side, TCP) + "/" + SMALL;
                    return () -> SMALL.check(template.getForObject(url, byte[].class));
                });
    }
}
