package io.github.dnsdiscovery.spring.test.examples;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.test.AutoConfigureTestDns;
import io.github.dnsdiscovery.spring.test.TestDns;
import java.io.IOException;
import okhttp3.mockwebserver.MockResponse;
import okhttp3.mockwebserver.MockWebServer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;

@SpringBootTest
@AutoConfigureTestDns
class OrdersClientTests {

    @AutoClose
    final MockWebServer server = new MockWebServer();

    @Autowired
    TestDns dns;

    @Autowired
    OrdersClient orders;

    @Test
    void readsTheStatus() {
        server.enqueue(new MockResponse().setBody("open"));
        dns.point("orders", "localhost", server.getPort());

        assertThat(orders.status()).isEqualTo("open");
    }

    @Test
    void failsOverToTheStandby() throws IOException {
        MockWebServer primary = new MockWebServer();
        server.enqueue(new MockResponse().setBody("standby"));
        dns.pointByPriority("orders", "localhost:" + primary.getPort(), "localhost:" + server.getPort());

        primary.shutdown();

        assertThat(orders.status()).isEqualTo("standby");
    }

    @Test
    void keepsWorkingWhileDnsIsDown(@Autowired DiscoveredServices services) {
        server.enqueue(new MockResponse().setBody("open"));
        dns.point("orders", "localhost", server.getPort());

        dns.beginOutage();
        assertThat(services.get("orders").state()).isEqualTo(ServiceState.STALE);
        assertThat(orders.status()).isEqualTo("open");

        dns.endOutage();
        assertThat(services.get("orders").state()).isEqualTo(ServiceState.FRESH);
    }

    @Test
    void followsTheSrvRecord() {
        server.enqueue(new MockResponse().setBody("open"));
        dns.replaceRecords("""
                $ORIGIN example.com.
                _orders._tcp SRV 0 0 %d orders-1
                orders-1     A   127.0.0.1
                """.formatted(server.getPort()));

        assertThat(orders.status()).isEqualTo("open");
    }
}
