package io.github.dnsdiscovery.spring.test.examples;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.spring.test.AutoConfigureTestDns;
import okhttp3.mockwebserver.MockResponse;
import okhttp3.mockwebserver.MockWebServer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;

@SpringBootTest
@AutoConfigureTestDns
class StaticStubTests {

    @AutoClose
    static final MockWebServer server = new MockWebServer();

    @DynamicPropertySource
    static void endpoints(DynamicPropertyRegistry registry) {
        registry.add("discovery.test.endpoints.orders", () -> "localhost:" + server.getPort());
    }

    @Test
    void theServiceLeadsToTheStubFromTheStart(
            @Autowired OrdersClient orders, @Value("${discovered.orders.hosts}") String hosts) {
        server.enqueue(new MockResponse().setBody("open"));

        assertThat(hosts).isEqualTo("localhost:" + server.getPort());
        assertThat(orders.status()).isEqualTo("open");
    }
}
