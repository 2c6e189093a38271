package io.github.dnsdiscovery.internal.address;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.internal.watch.WatchedService;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.TestServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

class AddressCacheTest {

    private static final ServiceSpec API = Rig.spec("srv://_api._tcp.example.com.");

    @AutoClose
    final Rig rig = new Rig();

    @TempDir
    Path folder;

    final TestServer server = rig.server.publish("_api._tcp 300 SRV 0 0 80 a", "a 10 A 192.0.2.1");
    final List<String> askedOfJvm = new ArrayList<>();

    private void jvmKnows(String address) {
        rig.jvm = host -> {
            askedOfJvm.add(host);
            return completedFuture(List.of(Addresses.parse(address)));
        };
    }

    private List<String> addresses(DiscoveredService service) {
        return rig.await(service.router().routes()).stream()
                .map(route -> route.address().isUnresolved()
                        ? "none"
                        : Addresses.format(route.address().getAddress()))
                .toList();
    }

    private WatchedService inUse(ServiceSpec spec) {
        WatchedService service = rig.watch(spec);
        addresses(service);
        rig.settle();
        return service;
    }

    @Test
    void aServiceThatOnlyFeedsPropertiesAsksForNoAddress() {
        rig.watch(API);
        rig.advanceSeconds(1000);

        assertThat(server.questions()).containsOnly("SRV _api._tcp.example.com");
    }

    @Test
    void anAddressIsRenewedByItsOwnTtlAndTheEndpointsStayWhatTheyAre() {
        WatchedService service = inUse(API);
        List<EndpointChange> changes = new ArrayList<>();
        service.addListener(changes::add);
        AtomicInteger moves = new AtomicInteger();
        ClientRouter.of(service).addListener(moves::incrementAndGet);

        server.publish("_api._tcp 300 SRV 0 0 80 a", "a 10 A 192.0.2.2");
        rig.advanceSeconds(12);

        assertThat(addresses(service)).containsExactly("192.0.2.2");
        assertThat(moves).hasValue(1);
        assertThat(changes).isEmpty();
        assertThat(Rig.hosts(service)).containsExactly("a.example.com:80");
        assertThat(server.questions()).containsOnlyOnce("SRV _api._tcp.example.com");
    }

    @Test
    void theAdditionalSectionSparesTheQueryAndTheWait() {
        WatchedService service = rig.watch(API);
        server.beSilent();

        assertThat(addresses(service)).containsExactly("192.0.2.1");

        assertThat(rig.elapsed()).isZero();
        assertThat(server.questions()).doesNotContain("A a.example.com");
    }

    @Test
    void aTargetThatIsKnownInTheAdditionalSectionAloneStaysFresh() {
        server.publish("_api._tcp SRV 0 0 80 a", "a A 192.0.2.1")
                .behave(request -> request.reply(
                        request.type() == Type.SRV ? server.zone.answer(request) : request.newReply(Rcode.NXDOMAIN)));
        WatchedService service = inUse(API);

        rig.advanceSeconds(600);

        assertThat(addresses(service)).containsExactly("192.0.2.1");
        assertThat(service.state()).isEqualTo(ServiceState.FRESH);
    }

    @Test
    void anOutageKeepsTheAddressesAndShowsInTheStateAndTheMeters() {
        jvmKnows("203.0.113.1");
        WatchedService service = inUse(API);

        server.beSilent();
        rig.advanceSeconds(60);

        assertThat(service.router().first()).isCompleted();
        assertThat(addresses(service)).containsExactly("192.0.2.1");
        assertThat(service.state()).isEqualTo(ServiceState.STALE);
        assertThat(service.status().lastError().orElseThrow()).contains("the address of a.example.com");
        assertThat(service.diagnostics().lookups().get("failure").count()).isPositive();
        assertThat(askedOfJvm).isEmpty();

        server.heal();
        rig.advanceSeconds(40);
        assertThat(service.state()).isEqualTo(ServiceState.FRESH);
    }

    @Test
    void theHostsFileGoesFirstAndNeedsNoNameServer() throws IOException {
        rig.hostsFile = Files.writeString(folder.resolve("hosts"), "10.0.0.1 a.example.com");
        WatchedService service = rig.watch(API);
        server.beSilent();

        assertThat(addresses(service)).containsExactly("10.0.0.1");
        assertThat(rig.elapsed()).isZero();
    }

    @ParameterizedTest
    @ValueSource(strings = {"missing", "outside.test."})
    void theJvmIsAskedForANameThatTheServersDenyOrRefuse(String target) {
        server.publish("_api._tcp SRV 0 0 80 " + target);
        jvmKnows("203.0.113.1");
        WatchedService service = inUse(API.withAllowedDomains(List.of(".")));
        assertThat(addresses(service)).containsExactly("203.0.113.1");

        jvmKnows("203.0.113.2");
        rig.advanceSeconds(6);

        assertThat(addresses(service)).containsExactly("203.0.113.2");
        assertThat(service.state()).isEqualTo(ServiceState.FRESH);
    }

    @Test
    void withDnssecTheJvmIsLeftOut() {
        server.publish("_api._tcp SRV 0 0 80 missing");
        jvmKnows("203.0.113.1");
        rig.dns = rig.dns.withTrustAnchors(List.of("other.test. DS 1 13 2 " + "AB".repeat(32)));

        assertThat(addresses(inUse(API))).containsExactly("none");
        assertThat(askedOfJvm).isEmpty();
    }

    @Test
    void aTargetWithNoAddressIsSkippedAndListedAsRejectedWhileTheServiceStaysFresh() {
        server.publish("_api._tcp SRV 0 0 80 missing", "_api._tcp SRV 1 0 80 a", "a A 192.0.2.1");
        WatchedService service = inUse(API);

        assertThat(addresses(service)).containsExactly("192.0.2.1", "none");
        assertThat(service.state()).isEqualTo(ServiceState.FRESH);
        assertThat(service.status().rejected())
                .singleElement()
                .asString()
                .contains("missing.example.com", "no address");
    }

    @Test
    void aJvmResolverThatNeverAnswersIsGivenUpAtTheTimeout() {
        server.publish("_api._tcp SRV 0 0 80 missing");
        rig.jvm = host -> new CompletableFuture<>();

        assertThat(addresses(rig.watch(API))).containsExactly("none");
        assertThat(rig.elapsed()).hasSeconds(5);
    }

    @Test
    void removeAfterHoldsForATargetsAddressesToo() {
        WatchedService service = inUse(API.withRemoveAfter(Duration.ofSeconds(60)));

        server.publish("_api._tcp 300 SRV 0 0 80 a", "a 10 A 192.0.2.2");
        rig.advanceSeconds(30);
        assertThat(addresses(service)).containsExactlyInAnyOrder("192.0.2.1", "192.0.2.2");

        rig.advanceSeconds(60);
        assertThat(addresses(service)).containsExactly("192.0.2.2");
    }

    @Test
    void aTargetThatLeftIsAskedForNoMore() {
        WatchedService service = inUse(API);
        server.publish("_api._tcp 300 SRV 0 0 80 b", "b 10 A 192.0.2.2");
        rig.refresh(service);

        server.seen.clear();
        rig.advanceSeconds(100);

        assertThat(server.questions()).containsOnly("A b.example.com", "AAAA b.example.com");
    }

    @Test
    void theTargetsOfAServiceShareTcpConnections() {
        server.omitAdditional()
                .publish(IntStream.range(0, 200)
                        .mapToObj(i -> "_api._tcp SRV 0 0 80 h" + i + "\nh" + i + " A 10.0.0." + i)
                        .toArray(String[]::new));
        rig.dns = rig.dns.withTcpOnly(true);

        assertThat(addresses(inUse(API))).hasSize(200);

        assertThat(rig.transport.mostOpen).isLessThanOrEqualTo(6);
        rig.advanceSeconds(2);
        assertThat(rig.transport.open).isZero();
    }

    @Test
    void aRestartInAnOutageHasEveryAddressFromOneMoreFile() throws IOException {
        rig.snapshots = folder;
        server.omitAdditional()
                .publish(
                        "_api._tcp SRV 0 0 80 a",
                        "_api._tcp SRV 0 0 80 b",
                        "_api._tcp SRV 0 0 80 missing",
                        "a A 192.0.2.1",
                        "b CNAME c",
                        "c A 192.0.2.2",
                        "member A 192.0.2.3");
        jvmKnows("203.0.113.1");
        rig.dns = rig.dns.withSearch(List.of("example.com"));
        rig.await(inUse(API).router().announcedHosts().addressesOf("member"));
        rig.advanceSeconds(1);

        server.beSilent();
        rig.jvm = host -> new CompletableFuture<>();
        rig.restart();
        WatchedService restarted = rig.watch(API);
        Duration started = rig.elapsed();

        assertThat(addresses(restarted)).containsExactlyInAnyOrder("192.0.2.1", "192.0.2.2", "203.0.113.1");
        assertThat(rig.await(restarted.router().announcedHosts().addressesOf("member")))
                .containsExactly(Addresses.parse("192.0.2.3"));
        assertThat(rig.elapsed()).isEqualTo(started);
        try (Stream<Path> files = Files.list(folder)) {
            assertThat(files).hasSize(2);
        }
    }

    @Test
    void aStoredAddressIsNotUsedWhileDnsAnswers() {
        rig.snapshots = folder;
        server.omitAdditional();
        inUse(API);

        server.publish("_api._tcp SRV 0 0 80 a", "a A 192.0.2.2")
                .behave(request -> rig.loop.schedule(200_000_000, () -> {
                    Message reply = server.zone.answer(request);
                    reply.removeAllRecords(Section.ADDITIONAL);
                    request.reply(reply);
                }));
        rig.restart();

        assertThat(addresses(rig.watch(API))).containsExactly("192.0.2.2");
    }

    @Test
    void aSnapshotWithoutAFileOfAddressesServesItsAdditionalRecords() {
        rig.snapshots = folder;
        rig.watch(API);
        rig.advanceSeconds(3600);
        server.beSilent();
        rig.advanceSeconds(3600);
        rig.restart();

        assertThat(addresses(rig.watch(API))).containsExactly("192.0.2.1");
    }

    @Test
    void theFilesPerHostOfEarlierReleasesStillServeARestart() throws Exception {
        try (Stream<Path> stored =
                Files.list(Path.of(getClass().getResource("/snapshots/v1-hosts").toURI()))) {
            for (Path file : stored.toList()) {
                Files.copy(file, folder.resolve(file.getFileName()));
            }
        }
        rig.snapshots = folder;
        server.beSilent();

        WatchedService orders = rig.watch(ServiceSpec.of("orders", "mongodb+srv://db.example.com"));

        assertThat(rig.await(orders.router().announcedHosts().addressesOf("seed.example.com")))
                .containsExactly(Addresses.parse("192.0.2.1"));
        assertThat(rig.await(orders.router().announcedHosts().addressesOf("member.example.com")))
                .containsExactly(Addresses.parse("192.0.2.2"));
    }

    @Test
    void theRecordThatCameWithSrvWinsOverTheTargetsOwn() {
        server.publish("_api._tcp 0 SRV 0 0 80 a", "a 0 A 192.0.2.1").tamper(reply -> {
            if (reply.getQuestion().getType() == Type.A) {
                reply.removeAllRecords(Section.ANSWER);
                reply.addRecord(
                        Addresses.record(reply.getQuestion().getName(), 0, Addresses.parse("192.0.2.9")),
                        Section.ANSWER);
            }
        });
        WatchedService service = inUse(API);
        for (int i = 0; i < 120; i++) {
            assertThat(addresses(service)).containsExactly("192.0.2.1");
            ClientRouter.of(service).requestReResolution();
            rig.advanceSeconds(0.5);
        }
    }

    @Test
    void aMembersAddressOutlivesAnOutageAndNotADenial() {
        server.publish("_mongodb._tcp.db SRV 0 0 1 m", "m 5 A 192.0.2.1");
        WatchedService service = inUse(Rig.spec("mongodb+srv://db.example.com/?replicaSet=rs"));
        server.beSilent();
        rig.advanceSeconds(100);
        assertThat(addresses(service)).containsExactly("192.0.2.1");
        server.heal().publish("_mongodb._tcp.db SRV 0 0 1 m");
        rig.advanceSeconds(31);
        assertThat(addresses(service)).containsExactly("none");
    }

    @Test
    void aMembersAddressesComeInDnsOrderWithTheFailedOnesLast() {
        server.publish(
                        "_mongodb._tcp.db SRV 0 0 1 m",
                        "m A 192.0.2.3",
                        "m A 192.0.2.1",
                        "m A 192.0.2.4",
                        "m A 192.0.2.2")
                .omitAdditional();
        AddressCache cache =
                inUse(Rig.spec("mongodb+srv://db.example.com")).router().addresses();
        String host = "m.example.com";
        assertThat(cache.inDialOrder(host, cache.known(host)))
                .map(address -> address.getAddress()[3] + 0)
                .containsExactly(3, 1, 4, 2);
        cache.connectFailed(host);
        cache.connectFailed(host);
        assertThat(cache.inDialOrder(host, cache.known(host)))
                .map(address -> address.getAddress()[3] + 0)
                .containsExactly(1, 4, 2, 3);
    }

    @Test
    void renewalsThatChangeNothingAreNotCountedAndAMoveIs() {
        WatchedService service = inUse(API);
        rig.advanceSeconds(100);
        assertThat(service.diagnostics().changes()).isZero();
        server.publish("_api._tcp 300 SRV 0 0 80 a", "a 10 A 192.0.2.2");
        rig.advanceSeconds(12);
        assertThat(service.diagnostics().changes()).isOne();
    }

    @Test
    void stoppingClosesTheSocketsOfLookupsInFlightAndStartingRepeatsThem() {
        WatchedService service = inUse(API.withMaxRefresh(Duration.ofSeconds(5)));
        server.beSilent();
        rig.advanceSeconds(6);
        assertThat(rig.transport.open).isPositive();
        service.stop();
        rig.settle();
        assertThat(rig.transport.open).isZero();
        rig.advanceSeconds(20);
        server.publish("_api._tcp 300 SRV 0 0 80 a", "a 10 A 192.0.2.2").delay(Duration.ofMillis(200));
        service.start();
        rig.await(service.catchUp());
        assertThat(addresses(service)).containsExactly("192.0.2.2");
    }

    @ParameterizedTest
    @ValueSource(ints = {Rcode.REFUSED, Rcode.NXDOMAIN})
    void anOlderAdditionalRecordDoesNotComeBackWhenAMembersOwnQueryGivesNoAddress(int rcode) {
        server.publish("_mongodb._tcp.db 300 SRV 0 0 1 m", "m 300 A 192.0.2.1");
        WatchedService service = inUse(Rig.spec("mongodb+srv://db.example.com/?replicaSet=rs"));
        server.publish("m 300 A 192.0.2.2");
        server.behave(request -> {
            if (request.type() != Type.SRV) {
                server.zone.respond(request);
            }
        });
        rig.refresh(service);
        assertThat(addresses(service)).containsExactly("192.0.2.2");

        server.behave(request -> request.reply(request.type() == Type.SRV ? Rcode.REFUSED : rcode));
        rig.refresh(service);

        assertThat(addresses(service)).containsExactly(rcode == Rcode.REFUSED ? "192.0.2.2" : "none");
    }

    @Test
    void aLateSrvReplyDoesNotReplaceAMembersNewerAddress() {
        server.publish("_mongodb._tcp.db 300 SRV 0 0 1 m", "m 300 A 192.0.2.1");
        WatchedService service = inUse(Rig.spec("mongodb+srv://db.example.com"));
        server.behave(request -> {
            Message reply = server.zone.answer(request);
            if (request.type() == Type.SRV) {
                rig.loop.schedule(10_000_000, () -> request.reply(reply));
                server.publish("_mongodb._tcp.db 300 SRV 0 0 1 m", "m 300 A 192.0.2.2");
            } else {
                rig.loop.schedule(1_000_000, () -> server.zone.respond(request));
            }
        });

        rig.refresh(service);
        rig.advanceSeconds(1);

        assertThat(addresses(service)).containsExactly("192.0.2.2");
    }
}
