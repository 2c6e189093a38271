package io.github.dnsdiscovery.internal.refresh;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.watch.WatchedService;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.TestServer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DeletedRecordsTest {
    private static final ServiceSpec DB = Rig.spec("srv://_db._tcp.example.com.");
    private static final String SRV = "_db._tcp SRV 0 0 1 a";
    private static final String ADDRESS = "a A 192.0.2.1";

    @AutoClose
    final Rig rig = new Rig();

    final TestServer server = rig.server.publish(SRV, ADDRESS).omitAdditional();
    final List<String> events = new ArrayList<>();

    private WatchedService connected() {
        rig.fakeProbes(address -> false);
        WatchedService service = rig.watch(DB);
        rig.await(service.router().first())
                .lease(() -> events.add("drain"), () -> events.add("abort"))
                .onDataReceived();
        return service;
    }

    private String nextAddress(WatchedService service) {
        return Addresses.format(rig.await(service.router().first()).address());
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "_db._tcp SRV 0 0 1 a.other.test.", "_db._tcp SRV 0 0 1 mistyped"})
    void newConnectionsStopAfterThirtySecondsAndOpenOnesStay(String replacement) {
        WatchedService service = connected();
        server.publish(replacement, ADDRESS);
        rig.refresh(service);

        rig.advanceSeconds(29.9);
        assertThat(service.state()).isEqualTo(ServiceState.STALE);
        assertThat(Rig.hosts(service)).containsExactly("a.example.com:1");
        assertThat(nextAddress(service)).isEqualTo("192.0.2.1:1");

        rig.advanceSeconds(0.1);
        assertThat(service.endpoints()).isEmpty();
        rig.advanceSeconds(600);
        assertThat(service.state()).isNotEqualTo(ServiceState.FRESH);
        assertThat(events).isEmpty();

        server.publish("_db._tcp SRV 0 0 1 b", "b A 192.0.2.2");
        rig.refresh(service);
        assertThat(nextAddress(service)).isEqualTo("192.0.2.2:1");
        assertThat(events).containsExactly("drain");
    }

    @Test
    void aTargetsDeletedAddressIsDroppedTooAndItsConnectionsStay() {
        WatchedService service = connected();
        server.publish(SRV);
        rig.refresh(service);
        rig.advanceSeconds(31);

        assertThat(rig.await(service.router().first()).address().isUnresolved()).isTrue();
        assertThat(service.state()).isEqualTo(ServiceState.STALE);
        assertThat(events).isEmpty();
    }

    @Test
    void aNewTargetIsTakenAsSoonAsItHasAnAddress() {
        WatchedService service = connected();
        server.publish("_db._tcp SRV 0 0 1 b");
        assertThat(rig.refresh(service).lastError().orElseThrow()).contains("b.example.com", "has an address");

        server.publish("_db._tcp SRV 0 0 1 b", "b A 192.0.2.2");
        rig.advanceSeconds(1.2);

        assertThat(nextAddress(service)).isEqualTo("192.0.2.2:1");
        assertThat(service.state()).isEqualTo(ServiceState.FRESH);
    }

    @Test
    void aWithdrawalDrainsOpenConnections() {
        WatchedService service = connected();
        server.publish("_db._tcp SRV 0 0 0 .");
        rig.refresh(service);

        assertThat(events).containsExactly("drain");
    }

    @Test
    void recordsThatComeBackInTimeAreNeverDropped() {
        WatchedService service = rig.watch(DB);
        service.addListener(change -> events.add("change"));
        server.publish();
        rig.refresh(service);
        rig.advanceSeconds(28);
        server.publish(SRV);
        rig.advanceSeconds(60);

        assertThat(events).isEmpty();
    }

    @Test
    void aShorterMaxStaleShortensTheDefault() {
        WatchedService service = rig.watch(DB.withMaxStale(Duration.ofSeconds(5)));
        server.publish();
        rig.refresh(service);
        rig.advanceSeconds(5);

        assertThat(service.endpoints()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"20, 0, 1", "40, 0, 0", "40, 3, 0"})
    void aDenialAtStartUpOverrulesASnapshotOlderThanMaxStaleEmpty(
            int ageSeconds, int delaySeconds, int endpoints, @TempDir Path folder) {
        rig.snapshots = folder;
        rig.watch(DB);
        rig.restart();
        rig.advanceSeconds(ageSeconds);
        server.publish().delay(Duration.ofSeconds(delaySeconds));

        WatchedService service = rig.watch(DB);
        rig.advanceSeconds(delaySeconds);

        assertThat(service.endpoints()).hasSize(endpoints);
    }

    @Test
    void anAdditionalRecordOfAnUnwantedTypeDoesNotMakeATargetUsable() {
        rig.dns = rig.dns.withAddressTypes(List.of("ipv4"));
        WatchedService service = connected();
        server.publish("_db._tcp SRV 0 0 1 b", "b AAAA 2001:db8::1", ADDRESS).heal();
        rig.refresh(service);

        assertThat(Rig.hosts(service)).containsExactly("a.example.com:1");
        assertThat(nextAddress(service)).isEqualTo("192.0.2.1:1");
    }

    @Test
    void aMistypedTargetIsNoLongerAskedForOnceItsRecordIsDeleted() {
        WatchedService service = connected();
        server.publish("_db._tcp SRV 0 0 1 mistyped", ADDRESS);
        rig.refresh(service);
        server.publish();
        rig.refresh(service);
        server.seen.clear();
        rig.advanceSeconds(100);

        assertThat(server.questions()).noneMatch(question -> question.contains("mistyped"));
    }
}
