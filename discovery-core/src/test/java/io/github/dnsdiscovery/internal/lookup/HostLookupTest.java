package io.github.dnsdiscovery.internal.lookup;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.Resolution;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.internal.client.system.ResolverConfig;
import io.github.dnsdiscovery.internal.client.system.SearchPath;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.EmbeddedServers;
import io.github.dnsdiscovery.internal.watch.WatchedService;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.TestServer;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Rcode;

/** The JVM has an address for every name, and the name server has none for {@code db} unless a test publishes one. */
class HostLookupTest {

    private static final String DB = "dns://db.example.com:1";
    private static final String SRV = "_db._tcp SRV 0 0 1 db";
    private static final String FROM_JVM = "203.0.113.1:1";
    private static final ServiceSpec RESOLVING =
            Rig.spec("srv://_db._tcp.example.com").withResolveAddresses(true);
    private static final List<InetAddress> JVM_ADDRESSES = List.of(Addresses.parse("203.0.113.1"));

    @AutoClose
    final Rig rig = new Rig();

    @TempDir
    Path folder;

    final TestServer server = rig.server.publish(SRV);
    final List<String> askedOfJvm = new ArrayList<>();

    @BeforeEach
    void letTheJvmKnowEveryName() {
        rig.jvm = host -> {
            askedOfJvm.add(host);
            return completedFuture(JVM_ADDRESSES);
        };
    }

    private void useTheSystemsServer() {
        rig.system = new ResolverConfig(List.of(server.address()), SearchPath.NONE, false);
        rig.dns = DnsSettings.defaults();
    }

    private void delayTheJvm(Duration delay) {
        rig.jvm = host -> {
            CompletableFuture<List<InetAddress>> answer = new CompletableFuture<>();
            rig.loop.schedule(delay.toNanos(), () -> answer.complete(JVM_ADDRESSES));
            return answer;
        };
    }

    static Stream<Arguments> schemes() {
        return Stream.of(
                Arguments.of(Rig.spec(DB), FROM_JVM),
                Arguments.of(RESOLVING, FROM_JVM),
                Arguments.of(Rig.spec("xmpp://db.example.com"), "db.example.com:5222"));
    }

    @ParameterizedTest
    @MethodSource("schemes")
    void aNameThatOnlyTheJvmKnowsIsFound(ServiceSpec spec, String expected) {
        WatchedService service = rig.watch(spec);

        assertThat(Rig.hosts(service)).containsExactly(expected);
        assertThat(service.state()).isEqualTo(ServiceState.FRESH);
        assertThat(service.status().rejected()).isEmpty();
    }

    @ParameterizedTest
    @MethodSource("schemes")
    void aNameThatOnlyTheHostsFileKnowsIsFound(ServiceSpec spec, String expected) throws IOException {
        rig.hostsFile = Files.writeString(folder.resolve("hosts"), "203.0.113.1 db.example.com");

        assertThat(Rig.hosts(rig.watch(spec))).containsExactly(expected);
        assertThat(askedOfJvm).isEmpty();
    }

    @Test
    void aNameThatTheServersRefuseFollowsTheJvmAndStaysFresh() {
        rig.dns = rig.dns.withSearch(List.of("other.test"));
        WatchedService service = rig.watch("dns://db:1");
        rig.jvm = host -> completedFuture(List.of(Addresses.parse("203.0.113.2")));
        rig.advanceSeconds(6);

        assertThat(Rig.hosts(service)).containsExactly("203.0.113.2:1");
        assertThat(service.state()).isEqualTo(ServiceState.FRESH);
        assertThat(service.status().rejected()).isEmpty();
    }

    @Test
    void aNameThatTheJvmLosesIsDropped() {
        WatchedService service = rig.watch(DB);
        rig.jvm = host -> completedFuture(List.of());
        rig.refresh(service);
        rig.advanceSeconds(30);

        assertThat(service.endpoints()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aDeletedRecordDoesNotComeBackFromTheJvmsCache(boolean resolveAddresses) {
        server.publish(SRV, "db 60 A 203.0.113.1");
        WatchedService service = rig.watch(resolveAddresses ? RESOLVING : Rig.spec(DB));
        server.publish(SRV);
        rig.refresh(service);

        rig.advanceSeconds(30);
        assertThat(service.endpoints()).isEmpty();
        rig.advanceSeconds(60);
        assertThat(askedOfJvm).isEmpty();

        // No cache can hold the record any longer, so the JVM has a source of its own.
        rig.advanceSeconds(40);
        assertThat(Rig.hosts(service)).containsExactly(FROM_JVM);
    }

    @Test
    void aTargetsDeletedAddressDoesNotComeBackFromTheJvmsCache() {
        server.publish(SRV, "db A 203.0.113.1").omitAdditional();
        WatchedService service = rig.watch("srv://_db._tcp.example.com");
        rig.await(service.router().first());
        server.publish(SRV);
        rig.refresh(service);
        rig.advanceSeconds(31);

        assertThat(rig.await(service.router().first()).address().isUnresolved()).isTrue();
    }

    @ParameterizedTest
    @ValueSource(ints = {Rcode.SERVFAIL, Rcode.REFUSED})
    void anOutageDoesNotLeadToTheJvmEvenAfterMaxStale(int rcode) {
        useTheSystemsServer();
        server.publish("db A 192.0.2.1");
        WatchedService service = rig.watch(Rig.spec(DB).withMaxStale(Duration.ofSeconds(100)));
        server.fail(rcode);

        rig.advanceSeconds(90);
        assertThat(Rig.hosts(service)).containsExactly("192.0.2.1:1");
        rig.advanceSeconds(300);
        assertThat(service.endpoints()).isEmpty();
        assertThat(askedOfJvm).isEmpty();
    }

    @Test
    void aRestartInAnOutagePrefersTheSnapshotToTheJvm() {
        useTheSystemsServer();
        rig.snapshots = folder;
        server.publish("db A 192.0.2.1");
        rig.watch(DB);
        rig.restart();
        server.beSilent();
        WatchedService service = rig.watch(DB);
        rig.advanceSeconds(20);

        assertThat(Rig.hosts(service)).containsExactly("192.0.2.1:1");
    }

    @Test
    void chosenServersThatAreDownAtStartUpAreNotReplacedByTheJvm() {
        server.beSilent();

        assertThat(rig.failure(DB)).contains("no reply in time");
        assertThat(askedOfJvm).isEmpty();
    }

    @Test
    void theJvmAnswersWithinTheTimeoutWhenAVpnBlocksTheSystemsServer() {
        useTheSystemsServer();
        server.beSilent();
        delayTheJvm(Duration.ofSeconds(2));

        assertThat(rig.hosts(DB)).containsExactly(FROM_JVM);
        assertThat(rig.elapsed()).hasSeconds(5);
    }

    @Test
    void theLastAddressesAreUsedWhileTheJvmResolverHangs() {
        WatchedService service = rig.watch(DB);
        rig.jvm = host -> new CompletableFuture<>();
        rig.advanceSeconds(100);

        assertThat(Rig.hosts(service)).containsExactly(FROM_JVM);
        assertThat(service.state()).isEqualTo(ServiceState.STALE);
        assertThat(service.status().lastError().orElseThrow()).contains("the JVM's resolver gave no answer");
    }

    @Test
    void theJvmsAddressesAreInTheSnapshot() {
        rig.snapshots = folder;
        rig.watch(DB);
        rig.restart();
        server.beSilent();
        WatchedService service = rig.watch(DB);
        rig.advanceSeconds(60);

        assertThat(Rig.hosts(service)).containsExactly(FROM_JVM);
        assertThat(service.state()).isEqualTo(ServiceState.STALE);
    }

    @Test
    void aSlowJvmDelaysTheOtherTargetsByASecond() {
        server.publish(SRV, "_db._tcp SRV 0 0 1 other", "other A 192.0.2.1");
        delayTheJvm(Duration.ofSeconds(3));
        Resolution found = rig.resolve(RESOLVING);

        assertThat(Rig.hosts(found.endpoints())).containsExactly("192.0.2.1:1");
        assertThat(rig.elapsed()).hasSeconds(1);
    }

    @Test
    void dnssecKeepsTheJvmOut() {
        rig.dns = rig.dns.withTrustAnchors(List.of("other.test. DS 1 13 2 " + "AB".repeat(32)));

        assertThat(rig.failure(DB)).contains("NXDOMAIN");
        assertThat(askedOfJvm).isEmpty();
    }

    @Test
    void withAnEmbeddedServerTheJvmIsAskedOnlyForTheTargetsThatClientsConnectTo() {
        EmbeddedServers.add(server.address());
        try {
            assertThat(rig.failure(DB)).contains("NXDOMAIN");
            assertThat(rig.failure("dns://db.other.test:1")).contains("REFUSED");
            assertThat(askedOfJvm).isEmpty();

            Route route =
                    rig.await(rig.watch("srv://_db._tcp.example.com").router().first());
            assertThat(Addresses.format(route.address())).isEqualTo(FROM_JVM);
        } finally {
            EmbeddedServers.remove(server.address());
        }
    }

    @Test
    void aNameWithAFinalDotKeepsItSoThatTheSystemAppliesNoSearchDomain() {
        rig.resolve("dns://db.example.com.:1");
        rig.resolve("dns://db.example.com:1");

        assertThat(askedOfJvm).containsExactly("db.example.com.", "db.example.com");
    }
}
