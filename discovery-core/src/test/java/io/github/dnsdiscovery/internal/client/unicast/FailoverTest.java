package io.github.dnsdiscovery.internal.client.unicast;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.TestServer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Rcode;

class FailoverTest {

    private static final String API = "srv://_api._tcp.example.com";

    @AutoClose
    final Rig rig = new Rig();

    final TestServer first = rig.server.publish("_api._tcp SRV 0 0 80 first", "_private._tcp SRV 0 0 80 first");
    final TestServer second = rig.newServer().publish("_api._tcp SRV 0 0 80 second");

    @BeforeEach
    void useBoth() {
        rig.useServers(first, second);
    }

    @Test
    void serversKeepTheirConfiguredOrder() {
        rig.resolve(API);
        assertThat(rig.hosts(API)).containsExactly("first.example.com:80");
        assertThat(second.seen).isEmpty();
    }

    @Test
    void aSilentServerCostsFourSecondsOnce() {
        first.beSilent();
        assertThat(rig.hosts(API)).containsExactly("second.example.com:80");
        rig.resolve(API);
        rig.resolve(API);
        assertThat(rig.elapsed()).hasSeconds(4);
    }

    @Test
    void aServerThatComesBackIsFoundByAProbe() {
        first.beSilent();
        rig.resolve(API);
        rig.advanceSeconds(60);
        first.heal();
        assertThat(rig.hosts(API)).containsExactly("second.example.com:80");
        assertThat(rig.hosts(API)).containsExactly("first.example.com:80");
    }

    @ParameterizedTest
    @ValueSource(ints = {Rcode.SERVFAIL, Rcode.REFUSED})
    void anErrorMovesOnAtOnce(int rcode) {
        first.fail(rcode);
        assertThat(rig.hosts(API)).containsExactly("second.example.com:80");
        assertThat(rig.elapsed()).isZero();
    }

    @Test
    void neitherAnAnswerNorADenialOutrunsASlowEarlierServer() {
        first.delay(Duration.ofMillis(3500));
        assertThat(rig.hosts(API)).containsExactly("first.example.com:80");
        assertThat(rig.hosts("srv://_private._tcp.example.com")).containsExactly("first.example.com:80");
    }

    @Test
    void aDenialWaitsFourSecondsAndNotAgainForAServerKnownToBeDown() {
        first.beSilent();
        assertThat(rig.failure("srv://_private._tcp.example.com"))
                .contains(first.hostAndPort() + ": no reply", second.hostAndPort() + ": NXDOMAIN");
        assertThat(rig.elapsed()).hasSeconds(4);
        rig.failure("srv://_private._tcp.example.com");
        assertThat(rig.elapsed()).hasSeconds(4);
    }

    @Test
    void theFirstServersDenialIsFinal() {
        first.publish();
        assertThat(rig.failure(API)).contains("NXDOMAIN");
        assertThat(second.seen).isEmpty();
    }

    @Test
    void theErrorSaysWhatEachServerSaid() {
        first.fail(Rcode.SERVFAIL);
        second.fail(Rcode.REFUSED);
        assertThat(rig.failure(API)).contains(first.hostAndPort() + ": SERVFAIL", second.hostAndPort() + ": REFUSED");
    }

    @Test
    void aServerThatIsStuckOnOneNameIsStillPreferredForOthers() {
        rig.resolve(API);
        rig.advanceSeconds(1);
        first.ignoreNamesWith("stuck");
        rig.failure("srv://stuck.example.com");
        assertThat(rig.hosts(API)).containsExactly("first.example.com:80");
    }

    @Test
    void aShortTimeoutKeepsTimeForFollowUpQueries() {
        first.beSilent();
        second.publish("_api._tcp SRV 0 0 80 a", "a A 192.0.2.1").omitAdditional();
        rig.dns = rig.dns.withTimeout(Duration.ofMillis(500));
        assertThat(rig.resolve(Rig.spec(API).withResolveAddresses(true)).endpoints())
                .hasSize(1);
    }

    @Test
    void aLaterServerThatRepeatsTheLastAnswerIsTakenAfterASecondAndTheEarlierOneStaysPreferred() {
        second.publish("_api._tcp 30 SRV 0 0 80 first");
        rig.resolve(API);
        rig.advanceSeconds(10);
        first.delay(Duration.ofSeconds(2));

        rig.resolve(API);
        assertThat(rig.elapsed()).hasSeconds(11);

        second.publish("_api._tcp SRV 0 0 80 second");
        assertThat(rig.hosts(API)).containsExactly("first.example.com:80");
    }

    @Test
    void aServerThatComesBackSlowIsPreferredAgain() {
        first.beSilent();
        rig.resolve(API);
        rig.advanceSeconds(60);
        first.delay(Duration.ofSeconds(2));
        rig.resolve(API);
        rig.advanceSeconds(3);

        assertThat(rig.hosts(API)).containsExactly("first.example.com:80");
    }

    @Test
    void aLaterServersDenialIsAnOutageWhileTheServerThatHadTheRecordsIsDown(@TempDir Path folder) {
        rig.snapshots = folder;
        DiscoveredService service = rig.watch("srv://_private._tcp.example.com");
        first.beSilent();
        rig.advanceSeconds(600);
        assertThat(service.state()).isEqualTo(ServiceState.STALE);
        assertThat(service.status().lastError().orElseThrow()).contains("that had the records gave no answer");

        rig.restart();
        DiscoveredService restarted = rig.watch("srv://_private._tcp.example.com");
        rig.advanceSeconds(600);
        assertThat(Rig.hosts(restarted)).containsExactly("first.example.com:80");
    }

    @Test
    void aLaterServersDenialOfItsOwnRecordsCounts() {
        first.fail(Rcode.REFUSED);
        DiscoveredService service = rig.watch(API);
        second.publish();
        rig.refresh(service);
        rig.advanceSeconds(30);

        assertThat(service.endpoints()).isEmpty();
    }

    @Test
    void aLaterServersAnswerIsNotTheLastOneIfItsTargetsHaveOtherAddresses() {
        TestServer internal = rig.newServer().publish("_db._tcp SRV 0 0 1 db", "db A 10.0.0.1");
        TestServer external = rig.newServer().publish("_db._tcp SRV 0 0 1 db", "db A 192.0.2.1");
        rig.useServers(internal, external);
        ServiceSpec spec = Rig.spec("srv://_db._tcp.example.com.")
                .withResolveAddresses(true)
                .withDns(rig.dns.withAddressTypes(List.of("ipv4")));
        rig.resolve(spec);
        internal.delay(Duration.ofSeconds(2));

        assertThat(Rig.hosts(rig.resolve(spec).endpoints())).containsExactly("10.0.0.1:1");
    }
}
