package io.github.dnsdiscovery.spring.test;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.autoconfigure.DiscoveryAutoConfiguration;
import io.github.dnsdiscovery.spring.autoconfigure.DiscoveryInitializer;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketTimeoutException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ApplicationContext;
import org.springframework.context.event.EventListener;

class TestDnsTest {

    private static final String SRV = "discovery.services.orders.uri=srv://_orders._tcp.example.com";

    private final ApplicationContextRunner runner = new ApplicationContextRunner()
            .withInitializer(new TestDnsInitializer())
            .withConfiguration(AutoConfigurations.of(DiscoveryAutoConfiguration.class));

    private static DiscoveredService orders(ApplicationContext context) {
        return context.getBean(DiscoveredServices.class).get("orders");
    }

    private static List<String> endpoints(ApplicationContext context) {
        return orders(context).endpoints().stream()
                .map(DiscoveredEndpoint::hostAndPort)
                .toList();
    }

    private static InetSocketAddress address(ApplicationContext context) {
        return orders(context).router().first().join().address();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "srv://_orders._tcp.example.com",
                "https+srv://_orders._tcp.example.com/v1",
                "dns://orders.example.com:80",
                "mongodb+srv://orders.example.com/shop",
                "dnssd://example.com/_ipp._tcp",
                "dnssd://local/_ipp._tcp",
                "openstack://example.com/identity",
                "xmpp://example.com?hostMeta=true",
                "lightning://seed.example.com"
            })
    void aServiceOfAnySchemeStartsEmptyAndFollowsEndpointsAndAnOutage(String uri) {
        runner.withPropertyValues("discovery.services.orders.uri=" + uri).run(context -> {
            TestDns dns = context.getBean(TestDns.class);
            assertThat(context.getBean("discovered.orders", DiscoveredService.class)
                            .status()
                            .lastError())
                    .get()
                    .asString()
                    .contains("TestDns.point");

            dns.point("orders", "localhost", 8081);
            assertThat(orders(context).state()).isEqualTo(ServiceState.FRESH);
            assertThat(address(context)).isEqualTo(new InetSocketAddress("127.0.0.1", 8081));

            dns.beginOutage();
            dns.point("orders", "127.0.0.2", 8082);
            assertThat(orders(context).state()).isEqualTo(ServiceState.STALE);
            assertThat(endpoints(context)).containsExactly("localhost:8081");
            assertThat(ManagedService.of(orders(context)).queries())
                    .anyMatch(query -> query.outcome().contains("SERVFAIL"))
                    .noneMatch(query -> query.transport().equals("HTTPS"));

            dns.endOutage();
            assertThat(orders(context).state()).isEqualTo(ServiceState.FRESH);
            assertThat(address(context)).isEqualTo(new InetSocketAddress("127.0.0.2", 8082));
        });
    }

    @Test
    void theApplicationsServersAnchorsSnapshotChecksAndFallbackAreNotUsed(@TempDir Path snapshots) throws IOException {
        try (DatagramSocket production = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
            String server = "127.0.0.1:" + production.getLocalPort();
            runner.withPropertyValues(
                            "discovery.services.orders.uri=srv://_orders._tcp",
                            "discovery.dns.enabled=false",
                            "discovery.dns.servers=" + server,
                            "discovery.snapshot.directory=" + snapshots,
                            "discovery.services.orders.dns.servers[0]=" + server,
                            "discovery.services.orders.dns.search=example.com",
                            "discovery.services.orders.dns.dnssec.trust-anchors=example.com. DS 1 13 2 "
                                    + "ab".repeat(32),
                            "discovery.services.orders.dns.dnssec.require-signed=true",
                            "discovery.services.orders.check-interval=100ms",
                            "discovery.services.orders.remove-after=1h",
                            "discovery.services.orders.min-refresh=1h",
                            "discovery.services.orders.fallback=127.0.0.9:1")
                    .run(context -> {
                        TestDns dns = context.getBean(TestDns.class);
                        dns.replaceRecords("unrelated.example.com. TXT text");
                        assertThat(endpoints(context)).isEmpty();

                        dns.replaceRecords("_orders._tcp.example.com. SRV 0 0 8081 localhost.");
                        dns.replaceRecords("_orders._tcp.example.com. SRV 0 0 8082 localhost.");
                        assertThat(endpoints(context)).containsExactly("localhost:8082");
                        assertThat(ManagedService.of(orders(context)).spec().checkInterval())
                                .isEmpty();
                    });

            production.setSoTimeout(1);
            assertThatExceptionOfType(SocketTimeoutException.class)
                    .isThrownBy(() -> production.receive(new DatagramPacket(new byte[512], 512)));
            assertThat(snapshots).isEmptyDirectory();
        }
    }

    @Test
    void theJvmResolvesOnlyAHostThatTheTestPointsAt() {
        runner.withPropertyValues(SRV).run(context -> {
            TestDns dns = context.getBean(TestDns.class);
            dns.replaceRecords("_orders._tcp.example.com. SRV 0 0 8081 jvm-only.example.com.");
            assertThat(address(context).isUnresolved()).isTrue();

            dns.point("orders", "docker.test", 8082);
            assertThat(address(context)).isEqualTo(new InetSocketAddress("127.0.0.1", 8082));
        });
    }

    @Test
    void recordsReplaceOnlyThoseOfTheSameNameAndTypeInTheEmbeddedZone() {
        runner.withPropertyValues(SRV, "discovery.embedded.zones=classpath:example.com.zone")
                .run(context -> {
                    assertThat(address(context)).isEqualTo(new InetSocketAddress("127.0.0.1", 8081));

                    context.getBean(TestDns.class).replaceRecords("orders-1.example.com. 3600 A 127.0.0.2");

                    assertThat(address(context)).isEqualTo(new InetSocketAddress("127.0.0.2", 8081));
                });
    }

    @Test
    void endpointsShareOnePriorityUnlessTheyAreRanked() {
        runner.withPropertyValues(SRV, "discovery.test.endpoints.orders=localhost:1, [::1]:2")
                .run(context -> {
                    TestDns dns = context.getBean(TestDns.class);
                    assertThat(orders(context).selectable())
                            .extracting(DiscoveredEndpoint::port)
                            .containsExactlyInAnyOrder(1, 2);

                    dns.pointByPriority("orders", "localhost:4", "localhost:3");
                    assertThat(orders(context).endpoints())
                            .extracting(DiscoveredEndpoint::port, DiscoveredEndpoint::priority)
                            .containsExactly(tuple(4, 0), tuple(3, 1));

                    dns.point("orders", "::1", 5);
                    assertThat(endpoints(context)).containsExactly("[::1]:5");

                    dns.point("orders");
                    assertThat(orders(context).state()).isEqualTo(ServiceState.UNAVAILABLE);
                });
    }

    static class SlowListener {

        final List<EndpointChange> changes = new CopyOnWriteArrayList<>();

        @EventListener
        void onChange(EndpointChange change) throws InterruptedException {
            Thread.sleep(300);
            changes.add(change);
        }
    }

    @Test
    void aCallReturnsOnlyAfterSlowListenersAndDrainTasks() {
        runner.withPropertyValues(SRV, "discovery.test.endpoints.orders=127.0.0.1:1")
                .withBean(SlowListener.class)
                .run(context -> {
                    CompletableFuture<Boolean> drained = new CompletableFuture<>();
                    orders(context)
                            .router()
                            .first()
                            .join()
                            .lease(
                                    () -> {
                                        LockSupport.parkNanos(
                                                Duration.ofMillis(600).toNanos());
                                        drained.complete(true);
                                    },
                                    () -> {});

                    context.getBean(TestDns.class).point("orders", "127.0.0.1", 2);

                    assertThat(drained).isDone();
                    assertThat(context.getBean(SlowListener.class).changes).hasSize(1);
                });
    }

    @Test
    void aMistakeIsNamedAndChangesNothing() {
        runner.withPropertyValues(SRV, "discovery.test.endpoints.orders=localhost:1")
                .run(context -> {
                    TestDns dns = context.getBean(TestDns.class);

                    assertThatThrownBy(() -> dns.point("order", "localhost", 2))
                            .hasMessageContainingAll("service order,", "are orders");
                    assertThatThrownBy(() -> dns.point("orders", "localhost"))
                            .hasMessageContainingAll("service orders", "host:port");
                    assertThatThrownBy(() -> dns.replaceRecords("_orders._tcp SRV 0 0 1 a"))
                            .hasMessageContainingAll("line 1", "$ORIGIN");
                    assertThat(endpoints(context)).containsExactly("localhost:1");
                });
        runner.withPropertyValues(SRV, "discovery.test.endpoints.order=localhost:1")
                .run(context -> assertThat(context).getFailure().hasMessageContaining("service order,"));
    }

    @Test
    void aContextThatHasStartedWithTheRealSettingsIsRefused() {
        new ApplicationContextRunner()
                .withPropertyValues(SRV, "discovery.dns.enabled=false")
                .withInitializer(new DiscoveryInitializer())
                .withInitializer(new TestDnsInitializer())
                .run(context ->
                        assertThat(context).getFailure().hasMessageContaining("in place of DiscoveryInitializer"));
    }

    @Test
    void recordsTakeOverOnlyThePointedServicesThatAskForThem() {
        runner.withPropertyValues(
                        SRV,
                        "discovery.services.chat.uri=xmpp://example.com",
                        "discovery.test.endpoints.orders=localhost:1",
                        "discovery.test.endpoints.chat=localhost:2")
                .run(context -> {
                    TestDns dns = context.getBean(TestDns.class);
                    DiscoveredService chat =
                            context.getBean(DiscoveredServices.class).get("chat");

                    dns.replaceRecords("_orders._tcp.example.com. SRV 0 0 3 localhost.");
                    assertThat(endpoints(context)).containsExactly("localhost:3");
                    assertThat(chat.select().port()).isEqualTo(2);

                    dns.point("orders", "localhost", 4);
                    dns.replaceRecords(
                            "_xmppconnect.example.com. TXT _xmpp-client-websocket=wss://chat.example.com/ws");
                    assertThat(endpoints(context)).containsExactly("localhost:4");
                    assertThat(chat.select().uri()).hasToString("wss://chat.example.com/ws");
                });
    }

    @Test
    void aServiceThatNeedsAUrlSaysSoWithoutNamingFallback() {
        runner.withPropertyValues("discovery.services.orders.uri=xmpp://example.com?methods=websocket")
                .run(context -> {
                    TestDns dns = context.getBean(TestDns.class);
                    assertThatThrownBy(() -> dns.point("orders", "localhost", 5280))
                            .hasMessageContainingAll("cannot point the service orders", "Write a URL such as ws://")
                            .hasMessageNotContaining("fallback");

                    dns.point("orders", "ws://localhost:5280/ws");
                    assertThat(orders(context).select().uri()).hasToString("ws://localhost:5280/ws");
                });
    }

    @Test
    @ExtendWith(OutputCaptureExtension.class)
    void aServiceThatIsNotPointedLogsNothingAndExplainsItselfToItsCaller(CapturedOutput output) {
        runner.withPropertyValues("discovery.services.unused.uri=srv://_unused._tcp.example.com")
                .run(context -> {
                    TestDns dns = context.getBean(TestDns.class);
                    dns.point("unused", "localhost", 1);
                    dns.point("unused");

                    assertThatThrownBy(context.getBean(DiscoveredServices.class).get("unused")::select)
                            .hasMessageContaining("TestDns.point");
                });
        assertThat(output.getAll())
                .contains("Service unused has changed")
                .doesNotContain("Service unused is UNAVAILABLE");
    }
}
