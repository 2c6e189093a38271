package io.github.dnsdiscovery.samples.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import io.github.dnsdiscovery.spring.test.AutoConfigureTestDns;
import io.github.dnsdiscovery.spring.test.TestDns;
import java.io.IOException;
import java.net.InetSocketAddress;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.web.client.RestClient;

@SpringBootTest
@AutoConfigureTestDns
class HttpClientApplicationTest {

    private static HttpServer backend(String name) throws IOException {
        HttpServer server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
        server.createContext("/", exchange -> {
            exchange.getResponseHeaders().add("Connection", "close");
            exchange.sendResponseHeaders(200, name.length());
            exchange.getResponseBody().write(name.getBytes(UTF_8));
            exchange.close();
        });
        server.start();
        return server;
    }

    private static String hostAndPort(HttpServer server) {
        return "127.0.0.1:" + server.getAddress().getPort();
    }

    @Test
    void callsFailOverToTheStandby(@Autowired TestDns dns, @Autowired RestClient.Builder builder) throws IOException {
        HttpServer red = backend("red");
        HttpServer green = backend("green");
        RestClient orders = builder.baseUrl("http://orders.discovered").build();
        dns.pointByPriority("orders", hostAndPort(red), hostAndPort(green));
        assertThat(orders.get().retrieve().body(String.class)).isEqualTo("red");

        red.stop(0);
        assertThat(orders.get().retrieve().body(String.class)).isEqualTo("green");

        green.stop(0);
    }
}
