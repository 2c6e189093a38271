package io.github.dnsdiscovery.internal.scheme.lightning;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.Resolution;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.internal.bolt.NodeIds;
import io.github.dnsdiscovery.internal.text.HostPort;
import io.github.dnsdiscovery.testing.FakeTime;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.TestServer;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The seeds are static zones, which ignore every condition, as real seeds do. */
class LightningSchemeTest {

    private static final String SEED = "lightning://seed.example.com";

    @AutoClose
    final Rig rig = new Rig();

    final TestServer server = rig.server;

    private static String id(int node) {
        return String.format("02%064x", node);
    }

    private static String host(int node) {
        return NodeIds.toLabel(id(node)) + ".seed";
    }

    private static String node(String owner, int node) {
        return owner + " SRV 10 10 " + (1000 + node) + " " + host(node) + "\n" + host(node)
                + (node % 2 == 0 ? " AAAA 2001:db8::" : " A 192.0.2.") + node;
    }

    private static String[] nodes(int count) {
        return IntStream.rangeClosed(1, count)
                .mapToObj(node -> node("seed", node))
                .toArray(String[]::new);
    }

    @Test
    void anEndpointIsAnAddressWithItsNodesId() {
        server.publish(node("seed", 2), "seed SRV 10 10 1 ln1broken.seed", "seed SRV 10 10 1 " + host(3))
                .omitAdditional();
        Resolution found = rig.resolve(SEED);
        assertThat(found.endpoints())
                .singleElement()
                .extracting(DiscoveredEndpoint::attributes)
                .isEqualTo(Map.of("node-id", id(2), "peer", id(2) + "@[2001:db8::2]:1002"));
        assertThat(found.rejected()).hasSize(2);
    }

    @Test
    void theClientAppliesConditionsThatTheSeedIgnores() {
        server.publish(nodes(40));
        assertThat(rig.hosts(SEED)).hasSize(25);
        assertThat(rig.hosts(SEED + "?count=3&addressTypes=ipv6")).hasSize(3).allMatch(host -> host.startsWith("["));
        assertThat(server.questions()).contains("SRV a4.n3.seed.example.com");
    }

    @Test
    void theConditionedNameIsPreferredToTheAliasAndThatToTheRoot() {
        server.publish(node("seed", 1), node("_nodes._tcp.seed", 3), node("n5.seed", 5));
        assertThat(rig.hosts(SEED + "?count=5")).containsExactly("192.0.2.5:1005");
        assertThat(rig.hosts(SEED + "?count=6")).containsExactly("192.0.2.3:1003");
        assertThat(rig.hosts(SEED + "?count=25&realm=0&addressTypes=ipv4,ipv6")).containsExactly("192.0.2.1:1001");
    }

    @Test
    void anotherRealmNeverFallsBack() {
        server.publish(nodes(1));
        rig.failure(SEED + "?realm=1&addressTypes=ipv4&count=10");
        assertThat(server.questions()).containsExactly("SRV r1.a2.n10.seed.example.com");
    }

    @Test
    void aNodeIsFoundBySrvOrElseByItsAddress() {
        server.publish(node(host(1), 1), node("seed", 3));
        assertThat(rig.hosts(SEED + "?node=" + id(1).toUpperCase(Locale.ROOT))).containsExactly("192.0.2.1:1001");
        assertThat(rig.hosts(SEED + "?node=" + NodeIds.toLabel(id(3)))).containsExactly("192.0.2.3:9735");
    }

    @Test
    void anotherNodeIsNotTakenForTheOneAskedFor() {
        server.publish(node("*.seed", 3), "*.seed A 192.0.2.3");
        assertThat(rig.failure(SEED + "?node=" + id(1))).contains("not the node");
    }

    @Test
    void addressRecordsGiveTheDefaultPortAndNoIdAndNoConditionOnTheType() {
        server.publish("seed A 192.0.2.1", "seed AAAA 2001:db8::1");
        assertThat(rig.resolve(SEED + "?records=address&addressTypes=ipv4").endpoints())
                .containsExactly(Seed.endpoint(new HostPort("192.0.2.1", 9735), null));
        assertThat(server.questions()).containsExactly("A seed.example.com");
    }

    @Test
    void aSilentSeedCostsTheOthersOneSecond() {
        server.publish(nodes(1)).behave(request -> {
            if (!request.name().toString().contains("dead")) {
                server.zone.respond(request);
            }
        });
        Resolution found = rig.resolve("lightning://dead.example.com,seed.example.com");
        assertThat(found.endpoints()).hasSize(1);
        assertThat(found.rejected()).hasSize(2).allMatch(name -> name.record().endsWith("dead.example.com"));
        assertThat(rig.elapsed()).hasSeconds(1);
    }

    @Test
    void aDeadSeedLeavesTheServiceFreshUntilAllAreDead() {
        server.publish(nodes(1));
        server.behave(request -> {
            if (!request.name().toString().contains("dead")) {
                server.zone.respond(request);
            }
        });
        DiscoveredService service = rig.watch("lightning://dead.example.com,seed.example.com");
        assertThat(service.state()).isEqualTo(ServiceState.FRESH);
        assertThat(service.status().nextRefresh().orElseThrow()).isAfterOrEqualTo(FakeTime.START.plusSeconds(300));

        server.behave(request -> {});
        rig.advanceSeconds(320);
        assertThat(service.state()).isEqualTo(ServiceState.STALE);
        assertThat(service.endpoints()).hasSize(1);
    }

    @Test
    void aSampleIsRenewedAtMaxRefreshButNeverWithinAMinute() {
        server.publish(nodes(1));
        assertThat(rig.watch(SEED).status().nextRefresh()).contains(FakeTime.START.plusSeconds(300));
        assertThat(rig.watch(Rig.spec(SEED).withMaxRefresh(Duration.ofSeconds(5)))
                        .status()
                        .nextRefresh())
                .contains(FakeTime.START.plusSeconds(60));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "?count=0",
                "?realm=256",
                "?addressTypes=tor",
                "?node=ln1abc",
                "?records=txt",
                "?n=5",
                ",.",
                ":9735"
            })
    void aMalformedUriIsRefused(String rest) {
        assertThat(rig.failure(SEED + rest)).startsWith("Invalid service svc");
    }
}
