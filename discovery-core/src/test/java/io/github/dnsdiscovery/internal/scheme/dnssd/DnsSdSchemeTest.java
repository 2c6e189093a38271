package io.github.dnsdiscovery.internal.scheme.dnssd;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.Resolution;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.TestServer;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Type;

class DnsSdSchemeTest {

    private static final String BROWSE = "dnssd://example.com/_ipp._tcp";
    private static final String[] PRINTERS = {
        "_ipp._tcp PTR one._ipp._tcp",
        "one._ipp._tcp SRV 0 0 1 a",
        "_ipp._tcp PTR two._ipp._tcp",
        "two._ipp._tcp SRV 0 0 2 a"
    };

    @AutoClose
    final Rig rig = new Rig();

    final TestServer server = rig.server;

    @Test
    void anInstanceIsOneLabelOfUtf8() {
        server.publish("Floor\\0322\\.5\\032Café._ipp._tcp SRV 0 0 631 a");
        for (String written : List.of("Floor 2.5 Café", "Floor%202.5%20Caf%C3%A9", "Floor 2.5 Cafe\u0301")) {
            assertThat(rig.resolve(BROWSE + "/" + written).endpoints().get(0).attributes())
                    .isEqualTo(Map.of("instance", "Floor 2.5 Café"));
        }
    }

    @Test
    void txtIsOnePairPerStringAndTheFirstKeyWins() {
        server.publish(
                "x._ipp._tcp SRV 0 0 1 a",
                "x._ipp._tcp TXT \"RP=a=b\" \"rp=late\" \"bare\" \"empty=\" \"=nokey\" \"\" \"instance=forged\" \"bin=\\255\" \"bare=late\"");
        assertThat(rig.resolve(BROWSE + "/x").endpoints().get(0).attributes())
                .isEqualTo(Map.of("instance", "x", "rp", "a=b", "bare", "true", "empty", "", "bin", "%FF"));
    }

    @Test
    void missingAndEmptyTxtAreTheSame() {
        server.publish("x._ipp._tcp SRV 0 0 1 a");
        List<DiscoveredEndpoint> missing = rig.resolve(BROWSE + "/x").endpoints();
        server.publish("x._ipp._tcp SRV 0 0 1 a", "x._ipp._tcp TXT \"\"");
        assertThat(rig.resolve(BROWSE + "/x").endpoints()).isEqualTo(missing);
    }

    @Test
    void aBrokenInstanceIsRejectedAndTheOthersStay() {
        server.publish(
                PRINTERS[0],
                PRINTERS[1],
                PRINTERS[2],
                "_ipp._tcp PTR elsewhere",
                "_ipp._tcp PTR bad._ipp._tcp",
                "bad._ipp._tcp SRV 0 0 1 a/b");
        Resolution found = rig.resolve(BROWSE);
        assertThat(Rig.hosts(found.endpoints())).containsExactly("a.example.com:1");
        assertThat(found.rejected()).hasSize(3);
    }

    @Test
    void anInstanceWhoseQueriesFailLaterIsKept() {
        server.publish(PRINTERS);
        DiscoveredService service = rig.watch(BROWSE);
        server.ignore(Type.SRV);
        assertThat(rig.refresh(service).state()).isEqualTo(ServiceState.STALE);
        assertThat(service.endpoints()).hasSize(2);
    }

    @Test
    void onlyTheDomainLocalItselfIsMulticast() {
        assertThat(rig.failure("dnssd://cluster.local/_ipp._tcp")).contains("REFUSED");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "/ipp", "/_ipp._sctp", "/_ipp._tcp/a/b", "/_ipp._tcp/%zz", "/_ipp._tcp?x=1"})
    void aMalformedUriIsRefused(String rest) {
        assertThat(rig.failure("dnssd://example.com" + rest)).startsWith("Invalid service svc");
    }
}
