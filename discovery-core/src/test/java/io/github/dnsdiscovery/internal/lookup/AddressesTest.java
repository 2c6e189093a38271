package io.github.dnsdiscovery.internal.lookup;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.TestServer;
import java.net.Inet4Address;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AddressesTest {
    private static final String DUAL = "dns://a.example.com:80";
    private static final ServiceSpec API =
            Rig.spec("srv://_api._tcp.example.com").withResolveAddresses(true);

    @AutoClose
    final Rig rig = new Rig();

    final TestServer server = rig.server.publish(
            "a A 192.0.2.1",
            "a AAAA 2001:db8::1",
            "b A 192.0.2.1",
            "six AAAA 2001:db8::6",
            "_api._tcp SRV 0 0 80 six",
            "_api._tcp SRV 5 0 80 b");

    @ParameterizedTest
    @CsvSource({"true, false, 0, 1", "false, true, 1, 0", "true, true, 0, 0", "false, false, 0, 1"})
    void aFamilyWithoutARouteGetsALaterPriority(boolean ipv4, boolean ipv6, int ipv4Priority, int ipv6Priority) {
        rig.routes = address -> address instanceof Inet4Address ? ipv4 : ipv6;
        assertThat(rig.resolve(DUAL).endpoints().stream()
                        .collect(Collectors.toMap(DiscoveredEndpoint::host, DiscoveredEndpoint::priority)))
                .isEqualTo(Map.of("192.0.2.1", ipv4Priority, "2001:db8::1", ipv6Priority));
    }

    @Test
    void anAddressWithoutARouteComesAfterEverySrvPriority() {
        rig.routes = Inet4Address.class::isInstance;
        assertThat(Rig.hosts(rig.resolve(API).endpoints())).containsExactly("192.0.2.1:80", "[2001:db8::6]:80");
    }

    @Test
    void onlyTheChosenAddressTypesAreAskedForOrTaken() {
        rig.dns = rig.dns.withAddressTypes(List.of(" IPv4", ""));
        assertThat(rig.hosts(DUAL)).containsExactly("192.0.2.1:80");
        assertThat(Rig.hosts(rig.resolve(API).endpoints())).containsExactly("192.0.2.1:80");
        assertThat(server.questions()).noneMatch(question -> question.startsWith("AAAA"));
        assertThat(rig.failure(API.withDns(rig.dns.withAddressTypes(List.of("v4")))))
                .contains("dns.address-types", "ipv4, ipv6 or both");
    }

    @Test
    void preferIpv4StackImpliesIpv4() {
        System.setProperty("java.net.preferIPv4Stack", "true");
        try {
            assertThat(rig.hosts(DUAL)).containsExactly("192.0.2.1:80");
        } finally {
            System.clearProperty("java.net.preferIPv4Stack");
        }
    }

    @Test
    void anAddressKeepsTheNameThatWasAskedForAndNotItsAliasTarget() {
        server.publish("writer CNAME b", "b A 192.0.2.1");
        rig.dns = rig.dns.withSearch(List.of("example.com"));
        assertThat(rig.resolve("dns:///writer:80").endpoints().get(0).attributes())
                .isEqualTo(Map.of("hostname", "writer.example.com"));
    }

    @Test
    void twoTargetsWithOneAddressAreStillOneEndpoint() {
        server.publish("_api._tcp SRV 0 0 80 b", "_api._tcp SRV 0 0 80 a", "a A 192.0.2.1", "b A 192.0.2.1");
        assertThat(rig.resolve(API).endpoints())
                .extracting(DiscoveredEndpoint::attributes)
                .containsExactly(Map.of("hostname", "a.example.com"));
    }

    @Test
    void localhostAndAnAddressAsTheTargetNeedNoQuery() {
        server.publish("_api._tcp SRV 0 0 80 192.0.2.7.", "_api._tcp SRV 1 0 80 localhost.");
        rig.dns = rig.dns.withSearch(List.of("example.com"));
        assertThat(rig.hosts("dns://localhost:80")).containsExactly("127.0.0.1:80", "[::1]:80");
        assertThat(Rig.hosts(rig.resolve(API).endpoints())).containsExactly("192.0.2.7:80", "127.0.0.1:80", "[::1]:80");
        assertThat(server.seen).hasSize(1);
    }
}
