package io.github.dnsdiscovery.internal.routing;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.watch.WatchedService;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.TestServer;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.channels.ServerSocketChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class EjectionTest {
    private static final ServiceSpec API = Rig.spec("srv://_api._tcp.example.com");
    private final Exception refused = new IllegalStateException("s3cret", new ConnectException("s3cret"));

    @AutoClose
    final Rig rig = new Rig();

    final TestServer server = rig.server.publish(
            "_api._tcp SRV 0 1 1 a", "_api._tcp SRV 0 1 2 a", "_api._tcp SRV 1 1 3 a", "a A 192.0.2.1");
    final Set<Integer> dead = new HashSet<>();
    final List<Integer> tried = new ArrayList<>();

    private WatchedService watch(ServiceSpec spec) {
        rig.connector = (address, result) -> {
            int port = address.getPort();
            tried.add(port);
            rig.loop.schedule(
                    1_000_000,
                    () -> result.accept(dead.contains(port) ? Optional.of(new ConnectException()) : Optional.empty()));
        };
        return rig.watch(spec);
    }

    private void eject(DiscoveredService service, int port) {
        dead.add(port);
        service.eject(
                service.endpoints().stream()
                        .filter(endpoint -> endpoint.port() == port)
                        .findFirst()
                        .orElseThrow(),
                refused);
    }

    private static Set<Integer> selected(DiscoveredService service) {
        return Stream.generate(service::select)
                .limit(100)
                .map(DiscoveredEndpoint::port)
                .collect(Collectors.toSet());
    }

    @Test
    void anEjectedEndpointIsSkippedAtOnceDownToTheNextPriorityUnlessAllAre() {
        WatchedService service = watch(API);
        eject(service, 1);
        assertThat(selected(service)).containsExactly(2);
        assertThat(service.failoverOrder()).extracting(DiscoveredEndpoint::port).containsExactly(2, 3, 1);
        assertThat(service.diagnostics().ejectedEndpoints()).isEqualTo(Map.of("a.example.com:1", "connection refused"));
        eject(service, 2);
        assertThat(selected(service)).containsExactly(3);
        eject(service, 3);
        assertThat(selected(service)).containsExactly(1, 2);
    }

    @Test
    void itStaysOutUntilAConnectionSucceedsAndOnlySelectionListenersAreCalled() {
        DiscoveredService service = watch(API);
        List<EndpointChange> changes = new ArrayList<>();
        List<EndpointChange> selections = new ArrayList<>();
        service.addListener(changes::add);
        service.addSelectionListener(selections::add);
        eject(service, 1);
        rig.advanceSeconds(3600);
        assertThat(selected(service)).containsExactly(2);
        assertThat(service.endpoints()).hasSize(3);

        dead.clear();
        rig.advanceSeconds(5.1);
        assertThat(selected(service)).containsExactly(1, 2);
        assertThat(changes).isEmpty();
        assertThat(selections).extracting(change -> change.current().size()).containsExactly(1, 2);

        tried.clear();
        rig.advanceSeconds(600);
        assertThat(tried).isEmpty();
    }

    @Test
    void aNewWeightKeepsAnEjectionAndLeavingDnsEndsIt() {
        WatchedService service = watch(API);
        eject(service, 1);
        server.publish("_api._tcp SRV 0 9 1 a", "_api._tcp SRV 0 1 2 a", "a A 192.0.2.1");
        rig.refresh(service);
        assertThat(selected(service)).containsExactly(2);
        server.publish("_api._tcp SRV 0 1 2 a", "a A 192.0.2.1");
        rig.refresh(service);
        assertThat(service.diagnostics().ejectedEndpoints()).isEmpty();
    }

    @Test
    void whereNoDirectConnectionGetsThroughAGrowingPauseEndsIt() {
        WatchedService service = watch(API);
        dead.addAll(List.of(2, 3));
        eject(service, 1);
        rig.advanceSeconds(15);
        assertThat(service.diagnostics().ejectedEndpoints()).isEmpty();
        eject(service, 1);
        rig.advanceSeconds(15);
        assertThat(service.diagnostics().ejectedEndpoints()).hasSize(1);
        rig.advanceSeconds(10);
        assertThat(service.diagnostics().ejectedEndpoints()).isEmpty();
    }

    @Test
    void cancellingEndsTheChecks() {
        watch(API.withCheckInterval(Duration.ofSeconds(1))).cancel();
        rig.advanceSeconds(1);
        tried.clear();
        rig.advanceSeconds(60);
        assertThat(tried).isEmpty();
        assertThat(rig.failure(API.withCheckInterval(Duration.ofMillis(5)))).contains("check-interval", "100ms");
    }

    @Test
    void checksEjectAndRestoreOverRealConnections() throws IOException {
        TestServer up = rig.newServer();
        TestServer down = rig.newServer();
        InetSocketAddress address = down.address();
        server.publish(
                "_api._tcp SRV 0 1 " + address.getPort() + " 127.0.0.1.",
                "_api._tcp SRV 1 1 " + up.address().getPort() + " 127.0.0.1.");
        WatchedService service = rig.watch(API.withCheckInterval(Duration.ofSeconds(1)));
        assertThat(selected(service)).containsExactly(address.getPort());

        down.stop();
        rig.advanceSeconds(1);
        assertThat(selected(service)).containsExactly(up.address().getPort());

        try (ServerSocketChannel back = ServerSocketChannel.open()) {
            back.setOption(StandardSocketOptions.SO_REUSEADDR, true).bind(address);
            rig.advanceSeconds(1);
            assertThat(selected(service)).containsExactly(address.getPort());
        }
    }
}
