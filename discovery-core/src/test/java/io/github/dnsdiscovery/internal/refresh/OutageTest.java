package io.github.dnsdiscovery.internal.refresh;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.TestServer;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Type;

class OutageTest {

    private static final ServiceSpec API = Rig.spec("https+srv://_api._tcp.example.com/v1");
    private static final String A = "_api._tcp SRV 0 0 80 a";
    private static final String B = "_api._tcp SRV 0 0 80 b";

    @AutoClose
    final Rig rig = new Rig();

    final TestServer server = rig.server.publish(A);

    @Test
    void theLastGoodAnswerLastsUntilMaxStaleAndNoLonger() {
        DiscoveredService service = rig.watch(API);
        server.fail(Rcode.SERVFAIL);
        rig.advance(Duration.ofHours(24).minusMillis(1));
        assertThat(service.state()).isEqualTo(ServiceState.STALE);
        rig.advance(Duration.ofMillis(1));
        assertThat(service.state()).isEqualTo(ServiceState.UNAVAILABLE);
        assertThat(service.endpoints()).isEmpty();
    }

    @Test
    void aGoodAnswerDoesNotExpireBetweenLookups() {
        DiscoveredService service = rig.watch(API.withMaxStale(Duration.ZERO));
        rig.advanceSeconds(600);
        assertThat(service.state()).isEqualTo(ServiceState.FRESH);
    }

    @Test
    void theFallbackComesAfterTheLastGoodAnswerAndKeepsItsOrder() {
        DiscoveredService service = rig.watch(API.withMaxStale(Duration.ofMinutes(10))
                .withFallback(List.of("Z.example.com.:1", " [2001:DB8:0::1]:2", "y:3")));
        server.fail(Rcode.REFUSED);
        rig.advanceSeconds(599);
        assertThat(Rig.hosts(service)).containsExactly("a.example.com:80");
        rig.advanceSeconds(100);
        assertThat(service.state()).isEqualTo(ServiceState.FALLBACK);
        assertThat(Rig.hosts(service)).containsExactly("z.example.com:1", "[2001:db8::1]:2", "y:3");
        assertThat(service.status().uri()).contains(URI.create("https://z.example.com:1/v1"));
        server.heal();
        assertThat(rig.refresh(service).state()).isEqualTo(ServiceState.FRESH);
    }

    @Test
    void aWithdrawalOverrulesTheFallback() {
        server.publish("_api._tcp SRV 0 0 0 .");
        assertThat(rig.watch(API.withFallback(List.of("z:1"))).state()).isEqualTo(ServiceState.UNAVAILABLE);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            mongodb+srv://u:p@db.example.com/x | mongodb://u:p@z:1,y:2/x?tls=true
            openstack://example.com/image      | https://z:1/
            dnssd://example.com/_a._udp        | udp://z:1
            xmpp://example.com?methods=tls     | xmpps://z:1
            lightning://example.com            | tcp://z:1
            dns://example.com:9                | tcp://z:1
            """)
    void everySchemeHasAFallback(String uri, String expected) {
        assertThat(rig.watch(Rig.spec(uri).withFallback(List.of("z:1", "y:2")))
                        .status()
                        .uri())
                .contains(URI.create(expected));
    }

    @ParameterizedTest
    @ValueSource(strings = {"z", "z:0", "a,b:1", "app:s3cret@z:1", "::1"})
    void aMalformedFallbackIsRefused(String entry) {
        assertThat(rig.failure(API.withFallback(List.of(entry))))
                .contains("entry 1 of discovery.services.", ".fallback cannot be used")
                .doesNotContain("s3cret");
    }

    @Test
    void aStaleAnswerExpiresWhileTheFreshOnesStay() {
        server.publish("x A 192.0.2.1", "x AAAA 2001:db8::1");
        DiscoveredService service = rig.watch(Rig.spec("dns://x.example.com:80").withMaxStale(Duration.ofMinutes(5)));
        server.behave(request -> request.reply(
                request.type() == Type.AAAA ? request.newReply(Rcode.REFUSED) : server.zone.answer(request)));
        rig.advanceSeconds(290);
        assertThat(service.endpoints()).hasSize(2);
        rig.advanceSeconds(41);
        assertThat(Rig.hosts(service)).containsExactly("192.0.2.1:80");
    }

    @Test
    void removeAfterBridgesRandomSubsets() {
        DiscoveredService service = rig.watch(API.withRemoveAfter(Duration.ofSeconds(100)));
        List<EndpointChange> changes = new ArrayList<>();
        service.addListener(changes::add);
        for (String subset : List.of(B, A, B, A, B)) {
            server.publish(subset);
            rig.refresh(service);
            rig.advanceSeconds(90);
        }
        assertThat(changes).hasSize(1);
        rig.advanceSeconds(10);
        assertThat(Rig.hosts(service)).containsExactly("b.example.com:80");
    }

    @Test
    void removeAfterKeepsNeitherAnOldWeightNorAWithdrawnService() {
        DiscoveredService service = rig.watch(API.withRemoveAfter(Duration.ofHours(1)));
        server.publish("_api._tcp SRV 0 9 80 a");
        assertThat(rig.refresh(service).endpoints())
                .extracting(DiscoveredEndpoint::weight)
                .containsExactly(9);
        server.publish("_api._tcp SRV 0 0 0 .");
        assertThat(rig.refresh(service).endpoints()).isEmpty();
    }

    @Test
    void maxStaleEmptyCountsFromTheFirstDenialAndNotForErrors() {
        DiscoveredService service = rig.watch(API.withMaxStaleEmpty(Duration.ofSeconds(10)));
        server.fail(Rcode.SERVFAIL);
        rig.advanceSeconds(600);
        server.publish().heal();
        rig.refresh(service);
        rig.advanceSeconds(9.9);
        assertThat(service.state()).isEqualTo(ServiceState.STALE);
        rig.advanceSeconds(0.1);
        assertThat(service.state()).isEqualTo(ServiceState.UNAVAILABLE);
    }

    @Test
    void aDenialOfOneAddressTypeKeepsTheEndpointsWhileTheOtherQueryFails() {
        server.publish("x A 192.0.2.1");
        DiscoveredService addresses =
                rig.watch(Rig.spec("dns://x.example.com:1").withMaxStaleEmpty(Duration.ZERO));
        server.publish().fail(Type.A, Rcode.REFUSED);
        assertThat(rig.refresh(addresses).endpoints()).hasSize(1);
    }

    @Test
    void withDnsOffNothingIsAskedOrScheduled() {
        rig.dns = rig.dns.withEnabled(false).withServers(List.of(server.hostAndPort(), "never-looked-up.invalid"));
        DiscoveredService service = rig.watch(API.withFallback(List.of("z:1")));
        assertThat(rig.refresh(service).state()).isEqualTo(ServiceState.FALLBACK);
        assertThat(service.status().nextRefresh()).isEmpty();
        assertThat(rig.failure(API)).contains("dns.enabled");
        assertThat(server.seen).isEmpty();
    }
}
