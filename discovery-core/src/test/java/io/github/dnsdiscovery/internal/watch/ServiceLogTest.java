package io.github.dnsdiscovery.internal.watch;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.internal.spi.ServiceDiagnostics;
import io.github.dnsdiscovery.testing.Logs;
import io.github.dnsdiscovery.testing.Rig;
import java.net.ConnectException;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Rcode;

class ServiceLogTest {

    private static final String API = "srv://_api._tcp.example.com.";

    @AutoClose
    final Rig rig = new Rig();

    @AutoClose
    final Logs logs = new Logs();

    private static List<String> history(WatchedService service) {
        return service.diagnostics().history().stream()
                .map(ServiceDiagnostics.Event::description)
                .toList();
    }

    @Test
    void aTargetsNewAddressIsLoggedOnceAndANewOrderIsNot() {
        rig.server.publish("_api._tcp SRV 0 0 1 a", "a A 192.0.2.1");
        WatchedService service = rig.watch(API);
        rig.await(service.router().first());

        rig.server.publish("_api._tcp SRV 0 0 1 a", "a A 192.0.2.2", "a A 192.0.2.3");
        rig.refresh(service);
        rig.server.publish("_api._tcp SRV 0 0 1 a", "a A 192.0.2.3", "a A 192.0.2.2");
        rig.refresh(service);

        assertThat(history(service))
                .singleElement()
                .asString()
                .contains("a.example.com from 192.0.2.1 to", "192.0.2.2", "192.0.2.3");
        assertThat(logs.infos()).filteredOn(line -> line.contains("192.0.2.2")).hasSize(1);
    }

    @Test
    void aNewPathOrPriorityIsNamedWithItsOldValue() {
        rig.server.publish("identity._openstack._tcp SRV 0 0 5000 a", "identity._openstack._tcp TXT path=/v3");
        WatchedService service = rig.watch("openstack://example.com/identity");

        rig.server.publish("identity._openstack._tcp SRV 1 0 5000 a", "identity._openstack._tcp TXT path=/v4");
        rig.refresh(service);

        String change = "URI from https://a.example.com:5000/v3 to https://a.example.com:5000/v4, priority from 0 to 1";
        assertThat(history(service)).singleElement().asString().contains(change);
        assertThat(logs.infos()).anyMatch(line -> line.contains(change));
    }

    @Test
    void aChangedUriIsLoggedWithoutItsPassword() {
        DiscoveredEndpoint before = new DiscoveredEndpoint(
                "a", 1, URI.create("mongodb://app:s3cret@a:1/?replicaSet=x"), 0, 0, Map.of("key", "hidden"));
        DiscoveredEndpoint after =
                new DiscoveredEndpoint("a", 1, URI.create("mongodb://app:s3cret@a:1/?replicaSet=y"), 0, 0, Map.of());

        assertThat(EndpointDifference.describe(List.of(before), List.of(after)))
                .contains("replicaSet=y", "attribute key")
                .doesNotContain("s3cret", "hidden");
    }

    @Test
    void anOutageSaysWhatIsStillUsedAndUntilWhen() {
        rig.server.publish("_api._tcp 300 SRV 0 0 1 a", "_api._tcp 300 SRV 0 0 1 b");
        WatchedService service = rig.watch(API);
        rig.advanceSeconds(6);

        rig.server.fail(Rcode.SERVFAIL);
        rig.refresh(service);

        assertThat(history(service))
                .singleElement()
                .asString()
                .contains(
                        "2 endpoints from the last good answer, which is 6 s old",
                        "ends in 24 h (discovery.services.svc.max-stale)");
    }

    @Test
    void deletedRecordsNameTheShorterLimitAndThenTheLossOfAllEndpoints() {
        rig.server.publish("_api._tcp SRV 0 0 1 a");
        WatchedService service = rig.watch(API);

        rig.server.publish();
        rig.refresh(service);
        rig.advanceSeconds(31);

        assertThat(history(service))
                .anyMatch(event -> event.contains("ends in 30 s (discovery.services.svc.max-stale-empty)"))
                .anyMatch(event -> event.startsWith("UNAVAILABLE") && event.contains("new calls and connections fail"));
    }

    @Test
    void aStartFromTheSnapshotGivesItsAge(@TempDir Path folder) {
        rig.snapshots = folder;
        rig.server.publish("_api._tcp SRV 0 0 1 a");
        rig.watch(API);
        rig.restart();
        rig.advance(Duration.ofHours(3));
        rig.server.fail(Rcode.SERVFAIL);

        assertThat(history(rig.watch(API)))
                .anyMatch(event -> event.contains("from the snapshot on disk, which is 3 h old"));
    }

    @Test
    void theEjectionOfTheLastEndpointSaysThatCallsWillFail() {
        rig.fakeProbes(address -> true);
        rig.server.publish("db A 192.0.2.1", "db A 192.0.2.2");
        WatchedService service = rig.watch("dns://db.example.com.:1");

        service.endpoints().forEach(endpoint -> service.eject(endpoint, new ConnectException()));
        rig.settle();

        assertThat(logs.warnings())
                .satisfiesExactly(
                        line -> assertThat(line).contains("connection refused. 1 of 2 endpoints is available."),
                        line -> assertThat(line).contains("0 of 2 endpoints are available", "will probably fail"));
    }

    @Test
    void aFallbackThatIsUsedBecauseDnsIsOffIsNoError() {
        WatchedService service = rig.watch(
                Rig.spec(API).withDns(DnsSettings.defaults().withEnabled(false)).withFallback(List.of("localhost:1")));

        assertThat(service.state()).isEqualTo(ServiceState.FALLBACK);
        assertThat(service.status().lastError()).isEmpty();
        assertThat(logs.warnings()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theEjectionOfAPrimaryIsSaidToStopConnectionsOnlyIfAClientAvoidsStandbys(boolean writes) {
        rig.fakeProbes(address -> true);
        rig.server.publish("_api._tcp SRV 0 0 1 a", "_api._tcp SRV 1 0 1 b", "a A 192.0.2.1", "b A 192.0.2.2");
        WatchedService service = rig.watch(API);
        if (writes) {
            var unused = service.router().dialer();
        }

        rig.await(service.router().first()).connectFailed(new ConnectException());
        rig.settle();

        assertThat(logs.warnings().get(0).contains("new connections will fail")).isEqualTo(writes);
        assertThat(service.diagnostics().availableEndpoints()).isEqualTo(writes ? 0 : 1);
    }

    @Test
    void aPromotionSaysWhereTheServiceIsNow() {
        rig.server.publish("_api._tcp SRV 0 0 1 a", "_api._tcp SRV 1 0 1 b", "_api._tcp SRV 2 0 1 c");
        WatchedService service = rig.watch(API);

        rig.server.publish("_api._tcp SRV 1 0 1 b", "_api._tcp SRV 2 0 1 c");
        rig.refresh(service);

        assertThat(logs.infos())
                .last()
                .asString()
                .endsWith("It is now at b.example.com:1, with 1 more at a later priority.");
    }

    @Test
    void anOutageThatStrikesAnAddressFirstStillGetsItsDeadline() {
        rig.server.publish("_api._tcp 60 SRV 0 0 1 a", "a 5 A 192.0.2.1").omitAdditional();
        WatchedService service = rig.watch(API);
        rig.await(service.router().first());

        rig.server.fail(Rcode.SERVFAIL);
        rig.advanceSeconds(120);

        assertThat(logs.warnings())
                .satisfiesExactly(
                        line -> assertThat(line).contains("addresses that are still known"),
                        line -> assertThat(line).contains("ends in 24 h"));
    }
}
