package io.github.dnsdiscovery.internal.scheme.mongodb;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.internal.watch.WatchedService;
import io.github.dnsdiscovery.testing.FakeTime;
import io.github.dnsdiscovery.testing.Logs;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.TestServer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MongoPollingTest {

    private static final String DB = "mongodb+srv://db.example.com/";

    @AutoClose
    final Rig rig = new Rig();

    @AutoClose
    final Logs logs = new Logs();

    final TestServer server = rig.server;

    private void publishPorts(int... ports) {
        server.publish(Arrays.stream(ports)
                .mapToObj(port -> "_mongodb._tcp.db SRV 0 0 " + port + " a")
                .toArray(String[]::new));
    }

    private static List<Integer> ports(List<DiscoveredEndpoint> endpoints) {
        return endpoints.stream().map(DiscoveredEndpoint::port).sorted().toList();
    }

    private static int[] parse(String ports) {
        return ports == null
                ? new int[0]
                : Arrays.stream(ports.split(" ")).mapToInt(Integer::parseInt).toArray();
    }

    @ParameterizedTest
    @CsvSource({"1 2 3, 3, ", "1, , 2", "1 3, 3, 2", "3 4, 3 4, 1 2"})
    void aRescanAddsAndRemovesOnlyWhatChanged(String published, String added, String removed) {
        publishPorts(1, 2);
        DiscoveredService service = rig.watch(DB);
        List<EndpointChange> changes = new ArrayList<>();
        service.addListener(changes::add);
        publishPorts(parse(published));
        rig.advanceSeconds(60);
        assertThat(changes).hasSize(1);
        assertThat(ports(changes.get(0).added()))
                .isEqualTo(Arrays.stream(parse(added)).boxed().toList());
        assertThat(ports(changes.get(0).removed()))
                .isEqualTo(Arrays.stream(parse(removed)).boxed().toList());
        assertThat(service.status().uri().orElseThrow().toString())
                .startsWith("mongodb://" + String.join(",", Rig.hosts(service)) + "/");
    }

    @ParameterizedTest
    @ValueSource(strings = {"timeout", "NXDOMAIN", "empty", "foreign", "dot"})
    void aBadRescanChangesNothingAndIsLogged(String fault) {
        publishPorts(1, 2);
        DiscoveredService service = rig.watch(DB);
        List<DiscoveredEndpoint> before = service.endpoints();
        switch (fault) {
            case "timeout" -> server.beSilent();
            case "NXDOMAIN" -> server.publish();
            case "empty" -> server.publish("_mongodb._tcp.db TXT other");
            case "foreign" -> server.publish("_mongodb._tcp.db SRV 0 0 1 a.example.net.");
            default -> server.publish("_mongodb._tcp.db SRV 0 0 0 .");
        }
        rig.advanceSeconds(66);
        assertThat(service.endpoints()).isSameAs(before);
        assertThat(service.state()).isEqualTo(ServiceState.STALE);
        assertThat(logs.warnings()).hasSize(1);
    }

    @ParameterizedTest
    @CsvSource({"1, 1, 60", "90, 90, 90", "86400, 86400, 86400", "500, 70, 70"})
    void theIntervalIsTheLowestTtlButAtLeastAMinute(int one, int other, int seconds) {
        server.publish(
                "_mongodb._tcp.db " + one + " SRV 0 0 1 a",
                "_mongodb._tcp.db " + other + " SRV 0 0 2 a",
                "db 1 TXT authSource=x",
                "a 1 A 192.0.2.1");
        DiscoveredService service = rig.watch(DB);
        server.seen.clear();
        rig.advanceSeconds(2 * seconds);
        assertThat(server.millisOfQueries()).containsExactly(seconds * 1000L, seconds * 2000L);
        assertThat(server.questions()).containsOnly("SRV _mongodb._tcp.db.example.com");
        assertThat(service.select().attributes()).containsEntry("authSource", "x");
    }

    @Test
    void theIntervalCountsFromTheEndOfTheLastScan() {
        publishPorts(1);
        server.delay(Duration.ofMillis(80));
        assertThat(rig.watch(DB).status().nextRefresh()).contains(FakeTime.START.plusMillis(60_080));
    }

    @ParameterizedTest
    @CsvSource({"'', 10", "?heartbeatFrequencyMS=2000, 2"})
    void afterAFailureItRescansAtTheHeartbeatUntilOneSucceeds(String options, long heartbeat) {
        publishPorts(1);
        rig.watch(DB + options);
        server.publish().seen.clear();
        rig.advance(Duration.ofSeconds(60 + 2 * heartbeat));
        publishPorts(1);
        rig.advance(Duration.ofSeconds(heartbeat + 60));
        assertThat(server.seen)
                .extracting(query -> query.at().toSeconds())
                .containsExactly(60L, 60 + heartbeat, 60 + 2 * heartbeat, 60 + 3 * heartbeat, 120 + 3 * heartbeat);
    }

    @Test
    void theLastGoodAnswerNeverExpires() {
        publishPorts(1);
        DiscoveredService service = rig.watch(DB + "?heartbeatFrequencyMS=86400000");
        server.publish();
        rig.advance(Duration.ofDays(30));
        assertThat(service.endpoints()).hasSize(1);
    }

    @ParameterizedTest
    @CsvSource({
        "?replicaSet=rs, authSource=x",
        "?loadBalanced=true, authSource=x",
        "'', replicaSet=rs",
        "'', loadBalanced=true"
    })
    void aReplicaSetOrLoadBalancerIsNotRescanned(String options, String txt) {
        server.publish("_mongodb._tcp.db SRV 0 0 1 a", "db TXT " + txt);
        WatchedService service = rig.watch(DB + options);
        rig.advance(Duration.ofDays(2));
        assertThat(server.seen).hasSize(2);
        assertThat(service.status().nextRefresh()).isEmpty();
        assertThat(service.status().noRescan().orElseThrow()).contains("mongos");
    }

    @Test
    void aForeignHostIsSkippedAndLogged() {
        publishPorts(1);
        DiscoveredService service = rig.watch(DB);
        server.publish("_mongodb._tcp.db SRV 0 0 2 a", "_mongodb._tcp.db SRV 0 0 3 evil.example.net.");
        rig.advanceSeconds(180);
        assertThat(ports(service.endpoints())).containsExactly(2);
        assertThat(service.state()).isEqualTo(ServiceState.FRESH);
        assertThat(logs.warnings()).singleElement().asString().contains("evil.example.net");
    }

    @Test
    void srvMaxHostsKeepsSurvivorsAndFillsUp() {
        publishPorts(1, 2, 3, 4, 5, 6, 7, 8);
        DiscoveredService service = rig.watch(DB + "?srvMaxHosts=3");
        List<Integer> chosen = ports(service.endpoints());
        rig.advanceSeconds(600);
        assertThat(ports(service.endpoints())).hasSize(3).isEqualTo(chosen);
        publishPorts(IntStream.rangeClosed(1, 20)
                .filter(port -> port != chosen.get(0))
                .toArray());
        rig.advanceSeconds(60);
        assertThat(ports(service.endpoints()))
                .hasSize(3)
                .containsAll(chosen.subList(1, 3))
                .doesNotContain(chosen.get(0));
    }

    @Test
    void srvMaxHostsSamplesEveryHostAlike() {
        publishPorts(1, 2, 3, 4);
        Map<Integer, Long> counts = Stream.generate(() -> rig.resolve(DB + "?srvMaxHosts=2"))
                .limit(400)
                .flatMap(found -> found.endpoints().stream())
                .collect(Collectors.groupingBy(DiscoveredEndpoint::port, Collectors.counting()));
        assertThat(counts.values())
                .hasSize(4)
                .allSatisfy(count -> assertThat(count).isBetween(165L, 235L));
    }

    @Test
    void aCustomServiceNameIsUsedInRescansToo() {
        server.publish("_custom._tcp.db SRV 0 0 1 a");
        DiscoveredService service = rig.watch(DB + "?srvServiceName=custom");
        server.publish("_custom._tcp.db SRV 0 0 2 a");
        rig.advanceSeconds(60);
        assertThat(ports(service.endpoints())).containsExactly(2);
    }

    @Test
    void noSettingChangesThePolling() {
        assertThat(rig.failure(Rig.spec(DB).withMaxRefresh(Duration.ofDays(1)))).contains("max-refresh does not apply");
    }
}
