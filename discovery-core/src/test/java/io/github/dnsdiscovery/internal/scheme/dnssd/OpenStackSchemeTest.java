package io.github.dnsdiscovery.internal.scheme.dnssd;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.testing.Rig;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.xbill.DNS.Type;

class OpenStackSchemeTest {

    private static final String IDENTITY = "openstack://mystack.example.com/identity";

    @AutoClose
    final Rig rig = new Rig();

    private void publish(int port, String txt) {
        rig.server.publish(
                "$ORIGIN _openstack._tcp.mystack.example.com.",
                "identity SRV 0 0 " + port + " os.mystack.example.com.",
                "identity TXT " + txt);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            443  | txtvers=1 path=/           | https://os.mystack.example.com/
            80   | other                      | http://os.mystack.example.com/
            5000 | path=v3                    | https://os.mystack.example.com:5000/v3
            443  | protocol=HTTP              | http://os.mystack.example.com:443/
            5000 | proto=http                 | http://os.mystack.example.com:5000/
            80   | proto=http protocol=https  | https://os.mystack.example.com:80/
            443  | path=@evil/?x#${y}%41%     | https://os.mystack.example.com/@evil/%3Fx%23$%7By%7D%41%25
            443  | path                       | https://os.mystack.example.com/
            """)
    void theRecordsGiveTheUrl(int port, String txt, String url) {
        publish(port, txt);
        assertThat(rig.uris(IDENTITY)).containsExactly(url);
    }

    @Test
    void plainHttpIsASecondChoiceOnlyOnRequestAndWhereTheProtocolIsOpen() {
        publish(5000, "path=/");
        DiscoveredService service = rig.watch(IDENTITY + "?allowInsecure=true");
        assertThat(service.endpoints())
                .extracting(endpoint -> endpoint.uri().getScheme())
                .containsExactly("https", "http");
        assertThat(Stream.generate(service::select).limit(50))
                .containsOnly(service.endpoints().get(0));
        publish(443, "path=/");
        assertThat(rig.refresh(service).endpoints()).hasSize(1);
    }

    @ParameterizedTest
    @CsvSource({"txtvers=2, txtvers", "txtvers, txtvers", "protocol=ftp, ftp", "protocol=, http or https"})
    void anUnknownVersionOrProtocolRejectsTheInstance(String txt, String reason) {
        publish(443, txt);
        assertThat(rig.failure(IDENTITY)).contains(reason);
    }

    @Test
    void anUnansweredTxtQueryIsNotTakenForTheDefaults() {
        publish(443, "path=/v3");
        rig.server.ignore(Type.TXT);
        assertThat(rig.failure(IDENTITY)).contains("TXT", "no reply");
    }

    @Test
    void aCodeNameIsRefusedInTheUriAndRejectedInABrowse() {
        assertThat(rig.failure("openstack://example.com/Nova")).contains("compute");
        assertThat(rig.server.seen).isEmpty();
        rig.server.publish("_openstack._tcp PTR keystone._openstack._tcp", "keystone._openstack._tcp SRV 0 0 443 os");
        assertThat(rig.failure("openstack://example.com")).contains("code name", "identity");
    }
}
