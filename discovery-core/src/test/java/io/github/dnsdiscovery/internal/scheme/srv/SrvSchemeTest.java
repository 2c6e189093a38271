package io.github.dnsdiscovery.internal.scheme.srv;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.Resolution;
import io.github.dnsdiscovery.internal.client.system.ResolverConfig;
import io.github.dnsdiscovery.internal.client.system.SearchPath;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.TestServer;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.xbill.DNS.Type;

class SrvSchemeTest {

    @AutoClose
    final Rig rig = new Rig();

    final TestServer server = rig.server.publish(
            "_api._tcp SRV 20 0 82 B",
            "_api._tcp SRV 10 0 81 task_1",
            "task_1 A 192.0.2.1",
            "task_1 AAAA 2001:db8:0:0:1:0:0:1");

    @Test
    void endpointsComeInPriorityOrderWithLowerCaseHosts() {
        assertThat(rig.uris(" SRV://_API._tcp.Example.com./ \n"))
                .containsExactly("tcp://task_1.example.com:81", "tcp://b.example.com:82");
    }

    @Test
    void anOwnerUnderUdpGivesUdpUris() {
        server.publish("_sip._udp SRV 0 0 5060 a");
        assertThat(rig.uris("srv://_sip._udp.example.com")).containsExactly("udp://a.example.com:5060");
    }

    @Test
    void aSchemeWithSrvKeepsTheRestOfTheUriAndEncodesBraces() {
        assertThat(rig.uris("pg+srv://app:p#{w}%40@_api._tcp.example.com/a b?x=${y}&z=%26#top")
                        .get(0))
                .isEqualTo("pg://app:p%23%7Bw%7D%40@task_1.example.com:81/a%20b?x=$%7By%7D&z=%26#top");
    }

    @Test
    void aBadRecordIsRejectedAndTheOthersStay() {
        server.publish(
                "x SRV 0 0 80 good",
                "x SRV 0 0 80 evil,a",
                "x SRV 0 0 80 a\\010b",
                "x SRV 0 0 0 zero",
                "x SRV 0 0 80 .",
                "x SRV 0 0 80 a\\.b");
        Resolution found = rig.resolve("srv://x.example.com");
        assertThat(Rig.hosts(found.endpoints())).containsExactly("good.example.com:80");
        assertThat(found.rejected())
                .hasSize(5)
                .allSatisfy(rejection -> assertThat(rejection.toString()).doesNotContain("\n"));
    }

    @Test
    void whenNothingIsLeftTheErrorListsTheReasons() {
        server.publish("x SRV 0 0 80 evil,a");
        assertThat(rig.failure("srv://x.example.com")).contains("evil,a", "not a host name");
    }

    @Test
    void aRepeatedTargetCountsOnceAtItsBestPriority() {
        server.publish("x SRV 9 0 80 a", "x SRV 1 0 80 a");
        assertThat(rig.resolve("srv://x.example.com").endpoints())
                .extracting(DiscoveredEndpoint::priority)
                .containsExactly(1);
    }

    @Test
    void addressesComeFromAdditionalRecordsAndATargetWithoutOneIsRejected() {
        Resolution found = rig.resolve(Rig.spec("https+srv://_api._tcp.example.com")
                .withResolveAddresses(true)
                .withPort(9));
        assertThat(Rig.hosts(found.endpoints())).containsExactlyInAnyOrder("192.0.2.1:9", "[2001:db8::1:0:0:1]:9");
        assertThat(found.rejected()).singleElement().asString().contains("no address");
        assertThat(server.questions()).noneMatch(question -> question.contains("task_1"));
    }

    @Test
    void withoutAdditionalRecordsTheSameServerIsAsked() {
        server.omitAdditional();
        assertThat(rig.resolve(Rig.spec("srv://_api._tcp.example.com").withResolveAddresses(true))
                        .endpoints())
                .hasSize(2);
        assertThat(server.questions()).contains("A task_1.example.com", "AAAA task_1.example.com");
    }

    @Test
    void dnsGivesAnEndpointPerAddress() {
        assertThat(rig.uris("dns://task_1.example.com:8080"))
                .containsExactlyInAnyOrder("tcp://192.0.2.1:8080", "tcp://[2001:db8::1:0:0:1]:8080");
    }

    @Test
    void dnsDoesWithoutAFamilyThatIsNeverAnswered() {
        server.ignore(Type.AAAA);
        Resolution found = rig.resolve("dns://task_1.example.com:80");
        assertThat(Rig.hosts(found.endpoints())).containsExactly("192.0.2.1:80");
        assertThat(found.rejected()).singleElement().asString().contains("AAAA", "no reply");
    }

    @Test
    void anInternationalNameIsAskedInPunycode() {
        server.publish("_api._tcp.xn--bcher-kva SRV 0 0 80 a.xn--bcher-kva");
        assertThat(rig.hosts("srv://_api._tcp.Bücher.example.com")).hasSize(1);
    }

    @Test
    void searchDomainsAreTriedInOrder() {
        server.publish("api.one SRV 0 0 80 one", "api.two SRV 0 0 80 two");
        rig.dns = rig.dns.withSearch(List.of("none.example.com", "one.example.com", "two.example.com"));
        assertThat(rig.hosts("srv://api")).containsExactly("one.example.com:80");
        assertThat(rig.failure("srv://other")).contains("other.none.example.com", "other.two.example.com");
    }

    @Test
    void aFinalDotOrEnoughDotsSpareTheSearchDomains() {
        rig.dns = rig.dns.withSearch(List.of("example.com"));
        rig.failure("srv://_api._tcp.");
        rig.resolve("srv://_api._tcp.example.com");
        assertThat(server.questions()).containsExactly("SRV _api._tcp", "SRV _api._tcp.example.com");
    }

    @Test
    void theSystemsNdotsPutsTheSearchDomainsFirst() {
        server.publish("x SRV 0 0 80 absolute", "x.example.com.pods SRV 0 0 80 searched.example.com.pods");
        rig.system = new ResolverConfig(List.of(), new SearchPath(List.of(Names.parse("pods.example.com")), 5), false);
        assertThat(rig.hosts("srv://x.example.com")).containsExactly("searched.example.com.pods.example.com:80");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            _api._tcp.example.com                       | scheme
            mongo+svr://db.example.com                  | mongodb+srv, srv, SCHEME+srv, dns
            srv://                                      | no host
            srv://a..example.com                        | not a DNS name
            srv://faß.example.com                       | xn--
            srv://x.example.com:80                      | no port
            srv://app:s3cret@x.example.com              | SCHEME+srv
            srv://x.example.com/path                    | SCHEME+srv
            srv://x.example.com?token=s3cret            | 'token'
            https+srv://app:s3cret/x@x.example.com      | Percent-encode
            https+srv://app:a@s3cret/x@x.example.com    | Percent-encode
            https+srv://app:s3cret?x@x.example.com      | Percent-encode
            https+srv://app:s3cret%@x.example.com       | Percent-encode
            https+srv://app:s3cret                      | no port
            dns://x.example.com                         | needs a port
            dns://x.example.com:65536                   | needs a port
            dns://192.0.2.1:80                          | already an IP address
            """)
    void aMalformedUriFailsBeforeAnyQueryWithoutItsSecret(String uri, String hint) {
        assertThat(rig.failure(uri)).contains("svc", hint).doesNotContain("s3cret");
        assertThat(Rig.spec(uri).toString()).doesNotContain("s3cret");
        assertThat(server.seen).isEmpty();
    }

    @Test
    void aSettingThatTheSchemeCannotHonourIsRefused() {
        assertThat(rig.failure(Rig.spec("dns://x.example.com:80").withPort(1)))
                .contains("port does not apply", "min-refresh");
    }
}
