package io.github.dnsdiscovery.internal.snapshot;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.scheme.SrvRecords;
import io.github.dnsdiscovery.internal.text.HostPort;
import io.github.dnsdiscovery.testing.FakeTime;
import io.github.dnsdiscovery.testing.Logs;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.TestServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Type;

class SnapshotTest {

    private static final String DB = "mongodb+srv://app:s3cret@db.example.com/orders?proxyPassword=s3cret";
    private static final ServiceSpec API = Rig.spec("srv://_api._tcp.example.com");
    private static final String[] ZONE = {
        "_mongodb._tcp.db SRV 0 0 1 a",
        "db TXT authSource=admin",
        "_api._tcp SRV 0 0 80 a",
        "a A 192.0.2.1",
        "a AAAA ::ffff:192.0.2.9",
        "_ipp._tcp PTR A\\032b\\.c._ipp._tcp",
        "A\\032b\\.c._ipp._tcp SRV 0 0 1 a",
        "A\\032b\\.c._ipp._tcp TXT \"k=\\010\\255\\\"\"",
        "_xmpp-client._tcp SRV 0 0 1 a"
    };

    @TempDir
    Path folder;

    @AutoClose
    final Rig rig = new Rig();

    @AutoClose
    final Logs logs = new Logs();

    final TestServer server = rig.server.publish(ZONE);

    @BeforeEach
    void keepSnapshots() {
        rig.snapshots = folder;
    }

    private DiscoveredService restartDuringOutage(ServiceSpec spec) {
        server.fail(Rcode.REFUSED);
        rig.restart();
        return rig.watch(spec);
    }

    private Path file() throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            List<Path> all = files.toList();
            assertThat(all).hasSize(1);
            return all.get(0);
        }
    }

    private List<String> snapshotWarnings() {
        return logs.warnings().stream()
                .filter(line -> line.contains(" the snapshot /"))
                .toList();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                DB,
                "srv://_api._tcp.example.com",
                "dns://a.example.com:1",
                "dnssd://example.com/_ipp._tcp",
                "xmpp://example.com"
            })
    void aRestartDuringAnOutageGivesTheSameEndpoints(String uri) throws IOException {
        List<DiscoveredEndpoint> before = rig.watch(uri).endpoints();
        rig.advanceSeconds(30);
        DiscoveredService service = restartDuringOutage(Rig.spec(uri).withFallback(List.of("z:1")));
        assertThat(service.endpoints()).isNotEmpty().containsExactlyInAnyOrderElementsOf(before);
        assertThat(service.state()).isEqualTo(ServiceState.STALE);
        assertThat(service.status().lastSuccess()).contains(FakeTime.START);
        assertThat(Files.readString(file())).doesNotContain("s3cret");
    }

    @Test
    void aFreshAnswerComesFirstAndTxtIsAskedAgain() {
        rig.watch(DB);
        DiscoveredService service = restartDuringOutage(Rig.spec(DB));
        server.publish("_mongodb._tcp.db SRV 0 0 2 a", "db TXT authSource=other")
                .heal();
        assertThat(rig.refresh(service).uri().orElseThrow().toString()).contains("a.example.com:2", "authSource=other");
    }

    @Test
    void aRescanKeepsTheFirstScansTxtInTheFile() {
        DiscoveredService first = rig.watch(DB);
        server.publish("_mongodb._tcp.db SRV 0 0 2 a", "_mongodb._tcp.db SRV 0 0 3 evil.test.");
        rig.refresh(first);
        assertThat(restartDuringOutage(Rig.spec(DB.replace("s3cret", "rotated")))
                        .status()
                        .uri()
                        .orElseThrow()
                        .toString())
                .contains("rotated@a.example.com:2/", "authSource=admin");
    }

    @Test
    void storedRecordsPassTheSchemesChecksAgain() {
        rig.watch(DB);
        assertThat(restartDuringOutage(Rig.spec(DB + "&srvAllowedHostsSuffix=example.net"))
                        .endpoints())
                .isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        DB + "," + DB + "&srvServiceName=other",
        "xmpp://example.com, xmpp://example.com?role=server",
        "srv://_api._tcp.example.com, srv://_api._tcp.example.net"
    })
    void itIsNotUsedForAUriThatAsksSomethingElse(String then, String now) {
        rig.watch(then);
        assertThat(restartDuringOutage(Rig.spec(now)).endpoints()).isEmpty();
    }

    @Test
    void maxStaleCountsFromTheLastConfirmationAcrossRestarts() {
        ServiceSpec spec = API.withMaxStale(Duration.ofHours(1));
        rig.watch(spec);
        rig.advance(Duration.ofHours(3));
        DiscoveredService service = restartDuringOutage(spec);
        rig.advance(Duration.ofMinutes(50));
        assertThat(service.endpoints()).hasSize(1);
        rig.advance(Duration.ofMinutes(10));
        assertThat(service.endpoints()).isEmpty();
        assertThat(restartDuringOutage(spec).endpoints()).isEmpty();
    }

    @Test
    void aWithdrawnServiceDoesNotComeBack() {
        DiscoveredService service = rig.watch(API);
        server.publish("_api._tcp SRV 0 0 0 .");
        rig.refresh(service);
        assertThat(restartDuringOutage(API).endpoints()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"empty", "cut", "flipped", "newer"})
    void aBadFileGivesOneWarningAndOnlyANewerOneIsKept(String damage) throws IOException {
        rig.watch(API);
        String good = Files.readString(file());
        String bad = switch (damage) {
            case "empty" -> "";
            case "cut" -> good.substring(0, good.lastIndexOf("additional"));
            case "flipped" -> good.replace(" 80 ", " 81 ");
            default -> good.replace("snapshot 1", "snapshot 2");
        };
        Files.writeString(file(), bad);
        DiscoveredService service = restartDuringOutage(API.withFallback(List.of("z:1")));
        assertThat(service.state()).isEqualTo(ServiceState.FALLBACK);
        server.heal();
        rig.advance(Duration.ofHours(1));
        assertThat(snapshotWarnings()).hasSize(1);
        assertThat(Files.readString(file()).equals(bad)).isEqualTo(damage.equals("newer"));
    }

    @Test
    void anUnwritableFolderGivesOneWarning() throws IOException {
        rig.snapshots = Files.createFile(folder.resolve("a-file")).resolve("below");
        rig.watch(DB);
        DiscoveredService service = rig.watch(API);
        rig.advance(Duration.ofHours(1));
        assertThat(service.state()).isEqualTo(ServiceState.FRESH);
        assertThat(snapshotWarnings()).hasSize(1);
    }

    @Test
    void whatAKilledWriterLeftIsIgnoredAndLaterRemoved() throws IOException {
        Path leftover = Files.writeString(folder.resolve("x.snapshot-tmp"), "dns-discovery-snap");
        Files.setLastModifiedTime(leftover, java.nio.file.attribute.FileTime.from(Instant.EPOCH));
        rig.watch(API);
        assertThat(file().toString()).endsWith(".snapshot");
    }

    @Test
    void writersThatShareAFolderNeverShowAReaderHalfAFile() {
        SnapshotStore.Key key = new SnapshotStore.Key("svc", "example.com");
        Snapshot snapshot = new Snapshot(
                FakeTime.START, Collections.nCopies(500, Answer.absent(new Question(Name.root, Type.A), "")));
        new SnapshotFiles(folder).write(key, snapshot);
        Runnable process = () -> {
            SnapshotFiles files = new SnapshotFiles(folder);
            for (int i = 0; i < 40; i++) {
                files.write(key, snapshot);
                assertThat(files.read(key)).isPresent();
            }
        };
        CompletableFuture<Void> other = CompletableFuture.runAsync(process);
        process.run();
        other.join();
        assertThat(snapshotWarnings()).isEmpty();
    }

    /** These files stand for what released versions wrote: never change them. */
    @Test
    void filesOfFormat1StillOpenUnderTheirNames() throws Exception {
        try (Stream<Path> released =
                Files.list(Path.of(getClass().getResource("/snapshots/v1").toURI()))) {
            for (Path file : released.toList()) {
                Files.writeString(
                        folder.resolve(file.getFileName()),
                        "\ufeff" + Files.readString(file).replace("\n", "\r\n"));
            }
        }
        assertThat(restartDuringOutage(Rig.spec(DB))
                        .status()
                        .uri()
                        .orElseThrow()
                        .toString())
                .endsWith(
                        "@a.example.com:1/orders?proxyPassword=s3cret&authSource=admin&tls=true&directConnection=false");
        assertThat(Rig.hosts(restartDuringOutage(API.withResolveAddresses(true))))
                .containsExactlyInAnyOrder("192.0.2.1:80", "[2001:db8::1]:80");
        assertThat(Rig.hosts(restartDuringOutage(Rig.spec("xmpp://example.com?hostMeta=true"))))
                .containsExactly("a.example.com:1", "hosted.example.net:443");
        assertThat(restartDuringOutage(Rig.spec("dnssd://local/_ipp._tcp")).endpoints())
                .singleElement()
                .isEqualTo(SrvRecords.endpoint(
                        "tcp",
                        new HostPort("fe80::1%eth0", 631),
                        0,
                        0,
                        Map.of("instance", "Floor 2", "note", "café", "hostname", "printer.local")));
    }

    @Test
    void aStoredAnswerReplacesAFailedQueryAtARestartAndIsNotOverwritten() {
        ServiceSpec dual = Rig.spec("dns://a.example.com:1");
        server.publish("a A 192.0.2.1", "a AAAA 2001:db8::1");
        rig.watch(dual);
        server.fail(Type.A, Rcode.SERVFAIL);
        rig.restart();
        DiscoveredService service = rig.watch(dual);
        assertThat(service.state()).isEqualTo(ServiceState.STALE);
        assertThat(service.endpoints()).hasSize(2);
        assertThat(restartDuringOutage(dual).endpoints()).hasSize(2);
    }

    @Test
    void aFileWithOneFamilyAsAdditionalRecordsOpensThoughTheOtherWasNeverAsked() {
        server.publish("_api._tcp SRV 0 0 80 a", "a A 192.0.2.1");
        rig.watch(API);
        assertThat(Rig.hosts(restartDuringOutage(API.withResolveAddresses(true))))
                .containsExactly("192.0.2.1:80");
    }

    @Test
    void aStoredTxtRecordIsUsedUntilMongoDbsTxtQueryIsAnswered() {
        server.publish("_mongodb._tcp.db SRV 0 0 1 a", "db TXT replicaSet=old");
        rig.watch(DB);
        server.publish("_mongodb._tcp.db SRV 0 0 2 a", "db TXT replicaSet=new").fail(Type.TXT, Rcode.REFUSED);
        rig.restart();
        DiscoveredService service = rig.watch(DB);
        assertThat(service.select().uri().toString()).contains("a.example.com:2", "replicaSet=old");
        server.heal();
        rig.advanceSeconds(10);
        assertThat(service.select().attributes()).containsEntry("replicaSet", "new");
    }

    @Test
    void startUpWaitsBrieflyWithASnapshotAndTheLookupGoesOn() {
        rig.watch(API);
        server.publish("_api._tcp SRV 0 0 81 a").delay(Duration.ofSeconds(3));
        rig.restart();
        DiscoveredService service = rig.watch(API);
        assertThat(rig.elapsed()).hasMillis(1800);
        assertThat(service.status().lastError().orElseThrow()).contains("snapshot.wait");
        assertThat(service.select().port()).isEqualTo(80);
        rig.advanceSeconds(1.2);
        assertThat(service.state()).isEqualTo(ServiceState.FRESH);
        assertThat(service.select().port()).isEqualTo(81);
    }

    @Test
    void withoutASnapshotStartUpWaitsForDns() {
        server.delay(Duration.ofSeconds(3));
        assertThat(rig.watch(API).state()).isEqualTo(ServiceState.FRESH);
    }

    @Test
    void aServiceThatWasScaledToZeroDoesNotComeBack() {
        ServiceSpec spec = API.withMaxStaleEmpty(Duration.ZERO);
        DiscoveredService service = rig.watch(spec);
        server.publish();
        rig.refresh(service);
        assertThat(restartDuringOutage(spec).endpoints()).isEmpty();
    }

    @Test
    void aServiceThatComesBackAfterBeingScaledToZeroIsStoredAgain() {
        ServiceSpec spec = API.withMaxStaleEmpty(Duration.ZERO);
        DiscoveredService service = rig.watch(spec);
        server.publish();
        rig.refresh(service);
        server.publish(ZONE);
        rig.refresh(service);
        assertThat(restartDuringOutage(spec).endpoints()).hasSize(1);
    }

    @Test
    void aFailedWriteIsTriedAgainWithNoFurtherLookup() throws IOException {
        rig.snapshots = Files.createFile(folder.resolve("in-the-way"));
        rig.watch(API).stop();
        Files.delete(rig.snapshots);
        rig.advanceSeconds(2);
        assertThat(restartDuringOutage(API).endpoints()).hasSize(1);
    }

    @Test
    void readsGoBeforeWritesAndWhatIsNeverWrittenIsLogged() {
        List<Runnable> disk = new ArrayList<>();
        SnapshotStore store = new SnapshotStore(folder, disk::add, rig.loop);
        SnapshotStore.Key key = new SnapshotStore.Key("svc", "example.com");
        store.save(key, new Snapshot(FakeTime.START, List.of()));
        CompletableFuture<Optional<Snapshot>> read = store.load(key);
        store.logUnwritten();
        disk.forEach(Runnable::run);
        assertThat(read).isCompletedWithValue(Optional.empty());
        assertThat(logs.warnings()).singleElement().asString().contains("Giving up", "svc");
    }

    @Test
    void aDiskThatHangsHoldsUpNoPartialAnswerAndGivingUpIsLogged() {
        rig.disk = task -> {};
        server.fail(Type.AAAA, Rcode.REFUSED);
        assertThat(rig.watch("dns://a.example.com:1").endpoints()).hasSize(1);
        rig.advanceSeconds(10);
        assertThat(logs.warnings()).anyMatch(line -> line.contains("Giving up on reading"));
    }

    @Test
    void withDnsOffTheSnapshotIsNotUsed() {
        rig.watch(API);
        rig.dns = rig.dns.withEnabled(false);
        assertThat(restartDuringOutage(API).endpoints()).isEmpty();
    }
}
