package io.github.dnsdiscovery.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.Discovery;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.ServiceSpec;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.springframework.http.client.SimpleClientHttpRequestFactory;
import org.springframework.web.client.RestClient;
import org.testcontainers.junit.jupiter.Container;
import org.testcontainers.junit.jupiter.Testcontainers;

/** The Consul recipe on a real agent. */
@Testcontainers(disabledWithoutDocker = true)
@EnabledOnOs(OS.LINUX)
class ConsulTest {

    private static final int DNS = FreePorts.next();
    private static final int API = FreePorts.next();

    @Container
    static final ServerContainer CONSUL = new ServerContainer("consul");

    @AutoClose
    final Discovery discovery = Discovery.builder()
            .dns(DnsSettings.defaults().withServers(List.of("127.0.0.1:" + DNS)).withTcpOnly(true))
            .build();

    /** Not the JDK's client: loading that before Boot does would change what later tests see. */
    private final RestClient http = RestClient.builder()
            .requestFactory(new SimpleClientHttpRequestFactory())
            .build();

    @BeforeAll
    static void startAgent() {
        CONSUL.sh(
                "consul agent -dev -node agent -dns-port %d -http-port %d -server-port %d -serf-lan-port %d -serf-wan-port -1 -grpc-port -1 -hcl 'disable_update_check = true' >consul.log 2>&1 &"
                        .formatted(DNS, API, FreePorts.next(), FreePorts.next()));
        CONSUL.awaitSuccess("consul kv put -http-addr 127.0.0.1:" + API + " ready yes");
    }

    private void register(String service, String address, int port, String status) {
        String body = """
{"Node": "n-%2$s", "Address": "127.0.0.99", "Service": {"ID": "%1$s", "Service": "%1$s", "Address": "%2$s", "Port": %3$d},
 "Check": {"Name": "%1$s", "ServiceID": "%1$s", "Status": "%4$s"}}""".formatted(service, address, port, status);
        http.put()
                .uri("http://127.0.0.1:" + API + "/v1/catalog/register")
                .body(body)
                .retrieve()
                .toBodilessEntity();
    }

    @Test
    void aSocketReachesATargetThatOnlyConsulKnowsUnderTheServicesName() throws Exception {
        try (ServerSocket instance = new ServerSocket(0, 5, InetAddress.getByName("127.0.4.1"))) {
            register("web", "127.0.4.1", instance.getLocalPort(), "passing");
            DiscoveredService web = discovery.watch(
                    ServiceSpec.of("web", "https+srv://web.service.consul.").withServerName("web.service.consul"));

            try (Socket socket = web.socketFactory().createSocket("web.discovered", 1)) {
                assertThat(socket.getRemoteSocketAddress()).isEqualTo(instance.getLocalSocketAddress());
                assertThat(socket.getInetAddress().getHostName()).isEqualTo("web.service.consul");
                assertThat(web.select().host()).endsWith(".addr.dc1.consul");
            }
        }
    }

    @Test
    void twoHundredInstancesCostTheAgentAFewConnections() throws Exception {
        for (int i = 1; i <= 200; i++) {
            register("many", "127.0.5." + i, 80, "passing");
        }
        try (Relay counter = new Relay("127.0.4.2", DNS, new InetSocketAddress("127.0.0.1", DNS))) {
            ServiceSpec many = ServiceSpec.of("many", "srv://many.service.consul.")
                    .withResolveAddresses(true)
                    .withDns(DnsSettings.defaults()
                            .withServers(List.of("127.0.4.2:" + DNS))
                            .withTcpOnly(true));

            assertThat(discovery.resolve(many).join().endpoints()).hasSize(200);

            assertThat(counter.accepted).hasValueBetween(1, 10);
        }
    }

    @Test
    void withMaxStaleEmptyTheLastFailingInstanceLeavesToo() throws Exception {
        register("last", "127.0.6.1", 80, "passing");
        ServiceSpec spec = ServiceSpec.of("last", "srv://last.service.consul.");
        DiscoveredService keeping = discovery.watch(spec);
        DiscoveredService strict = discovery.watch(spec.withMaxStaleEmpty(Duration.ZERO));
        CompletableFuture.allOf(keeping.ready(), strict.ready()).join();

        register("last", "127.0.6.1", 80, "critical");

        assertThat(strict.refresh().join().endpoints()).isEmpty();
        assertThat(keeping.refresh().join().endpoints()).hasSize(1);
    }
}
