package io.github.dnsdiscovery.internal.scheme;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.testing.Rig;
import java.net.URI;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FallbackUrlTest {
    private static final String NODE = "028ee89711330c1ccf39a2e65ad12bbd7df4a4a2ee857f53b4823f00fecb7bd252";
    private static final String MONGO = "mongodb+srv://app:real@db.example.com/orders?replicaSet=prod";

    @AutoClose
    final Rig rig = new Rig();

    private static ServiceSpec spec(String uri, String... fallback) {
        return ServiceSpec.of("it", uri)
                .withDns(DnsSettings.defaults().withEnabled(false))
                .withFallback(List.of(fallback));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            https+srv://u:real@example.com/v1?a=b | http://localhost:8080/api      | localhost:8080 | {}
            https+srv://example.com/v1            | http://localhost               | localhost:80   | {}
            srv://example.com                     | https://u:p@[::1]/a?b=c        | [::1]:443      | {}
            redis+srv://example.com               | redis://:p@localhost:6379/2    | localhost:6379 | {}
            dns://example.com:9                   | http://local_host:1/a          | local_host:1   | {}
            dnssd://example.com/_ipp._tcp/Hall    | ipp://localhost:631/print      | localhost:631  | {instance=Hall}
            openstack://example.com/identity      | http://localhost:5000/v3       | localhost:5000 | {instance=identity}
            xmpp://example.com?methods=websocket  | ws://localhost/ws              | localhost:80   | {domain=example.com, method=websocket}
            xmpp://example.com                    | wss://localhost/ws             | localhost:443  | {domain=example.com, method=websocket}
            xmpp://example.com                    | http://localhost:5280/bind     | localhost:5280 | {domain=example.com, method=xbosh}
            xmpp://example.com?methods=httppoll   | http://localhost:5280/poll     | localhost:5280 | {domain=example.com, method=httppoll}
            xmpp://example.com                    | xmpps://localhost:5223         | localhost:5223 | {domain=example.com, method=tls}
            mongodb+srv://u:real@example.com/x    | mongodb://localhost:27017/shop | localhost:27017 | {tls=false}
            mongodb+srv://example.com             | mongodb://u:p@z:1/?replicaSet=rs&tls=true | z:1 | {replicaSet=rs, tls=true}
            mongodb+srv://example.com             | mongodb://z:1/?directConnection=true | z:1      | {tls=false}
            """)
    void aUrlIsUsedAsItIsWritten(String uri, String url, String hostAndPort, String attributes) {
        DiscoveredService service = rig.watch(spec(uri, url));
        assertThat(service.status().uri()).contains(URI.create(url));
        assertThat(service.endpoints()).singleElement().satisfies(endpoint -> {
            assertThat(endpoint.uri()).hasToString(url);
            assertThat(endpoint.hostAndPort()).isEqualTo(hostAndPort);
            assertThat(endpoint.attributes()).hasToString(attributes);
        });
    }

    @Test
    void aMongoDbUrlGetsTheDefaultPortAndASlashBeforeItsOptions() {
        assertThat(rig.watch(spec(MONGO, "mongodb://localhost?w=1")).status().uri())
                .contains(URI.create("mongodb://localhost:27017/?w=1"));
    }

    @Test
    void mongoDbUrlsAreJoinedIntoOneConnectionString() {
        assertThat(rig.watch(spec(MONGO, "mongodb://u:p@a:1/x?replicaSet=rs", "mongodb://u:p@b:2/x?replicaSet=rs"))
                        .status()
                        .uri())
                .contains(URI.create("mongodb://u:p@a:1,b:2/x?replicaSet=rs"));
    }

    @Test
    void mongoDbEntriesThatDifferInMoreThanTheirHostAreRefused() {
        assertThat(rig.failure(spec(MONGO, "mongodb://u:s3cret@a:1", "b:2")))
                .contains("the same user, database and options")
                .doesNotContain("s3cret", "real");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "%s@localhost:9735",
                "%s@localhost",
                "lightning:%s@localhost:9735",
                "lightning://%s@localhost:9735"
            })
    void aLightningPeerKeepsItsNodeId(String form) {
        assertThat(rig.watch(spec("lightning://example.com", form.replace("%s", NODE)))
                        .select()
                        .attributes())
                .isEqualTo(Map.of("node-id", NODE, "peer", NODE + "@localhost:9735"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            srv://example.com                    | redis://u:s3cret@localhost       | has no port
            srv://example.com                    | http://u:s3cret                  | host or port is malformed
            srv://example.com                    | http://u:s3cret@localhost:0      | host or port is malformed
            srv://example.com                    | http://u:s3/cret@localhost       | Percent-encode
            srv://example.com                    | http://u:${s3cret}@localhost     | placeholder
            srv://example.com                    | localhost:1/s3cret               | neither host:port nor a URL
            srv://example.com                    | jdbc:h2://z:1/?password=s3cret   | neither host:port nor a URL
            mongodb+srv://example.com            | mongodb+srv://u:s3cret@z         | needs a DNS lookup
            mongodb+srv://example.com            | mongodb://u:s3cret@a:1,b:2/x     | one whole URL for each host
            mongodb+srv://example.com            | http://u:s3cret@z                | starts with mongodb://
            mongodb+srv://example.com            | mongodb://z/?tls=s3cret          | true or false
            openstack://example.com/identity     | tcp://u:s3cret@z:1               | starts with http:// or https://
            xmpp://example.com?methods=websocket | localhost:5280                   | such as ws://localhost
            xmpp://example.com?methods=tcp       | wss://z/?token=s3cret            | Add it to that option
            xmpp://example.com                   | xmpp://u:s3cret@z:1              | Write xmpp://host:port
            lightning://example.com              | u:s3cret@z:1                     | not a node id
            """)
    void aBadEntryIsRefusedWithItsCureAndWithoutItsSecret(String uri, String entry, String expected) {
        assertThat(rig.failure(spec(uri, entry)))
                .contains("entry 1 of discovery.services.it.fallback", expected)
                .doesNotContain("cret");
    }

    @Test
    void theStatusHidesTheSecretsOfAFallbackUrl() {
        DiscoveredService service = rig.watch(spec("srv://example.com", "http://u:s3cret@z:1/?token=s3cret"));
        assertThat(service.status() + " " + service + " " + service.endpoints())
                .contains("z:1")
                .doesNotContain("s3cret");
    }
}
