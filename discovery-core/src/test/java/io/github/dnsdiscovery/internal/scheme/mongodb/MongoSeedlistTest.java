package io.github.dnsdiscovery.internal.scheme.mongodb;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.mongodb.ConnectionString;
import com.mongodb.connection.ClusterConnectionMode;
import com.mongodb.connection.ClusterSettings;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.Resolution;
import io.github.dnsdiscovery.testing.Logs;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.TestServer;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Type;

class MongoSeedlistTest {

    private static final String A = "_mongodb._tcp.db SRV 0 5 27317 a";
    private static final String B = "_mongodb._tcp.db SRV 9 0 27017 b.sub";
    private static final String DB = "mongodb+srv://db.example.com/";

    @AutoClose
    final Rig rig = new Rig();

    final TestServer server = rig.server.publish(A, B);

    private ConnectionString expand(String uri) {
        return new ConnectionString(rig.resolve(uri).uri().orElseThrow().toString());
    }

    @Test
    void srvGivesTheHostsAndTxtTheDefaultsAndTlsIsImplied() {
        server.publish(A, B, "db TXT \"replicaS\" \"et=prod&authSource=admin\"");
        ConnectionString expanded = expand("mongodb+srv://app:p%40ss@db.example.com/orders?w=2");
        assertThat(expanded.getHosts()).containsExactlyInAnyOrder("a.example.com:27317", "b.sub.example.com:27017");
        assertThat(expanded.getRequiredReplicaSetName()).isEqualTo("prod");
        assertThat(expanded.getCredential().getSource()).isEqualTo("admin");
        assertThat(expanded.getPassword()).isEqualTo("p@ss".toCharArray());
        assertThat(expanded.getDatabase()).isEqualTo("orders");
        assertThat(expanded.getSslEnabled()).isTrue();
    }

    @Test
    void bothQueriesShareOneRoundTripAndPrioritiesAreIgnored() {
        server.delay(Duration.ofMillis(20));
        assertThat(rig.resolve(DB).endpoints())
                .allMatch(endpoint -> endpoint.priority() == 0 && endpoint.weight() == 0);
        assertThat(rig.elapsed()).hasMillis(20);
    }

    @Test
    void theUriOverridesTxtAndKeepsTheOrderOfRepeatedOptions() {
        server.publish(A, "db TXT replicaSet=txt&authSource=txt");
        Resolution found = rig.resolve(
                "mongodb+srv://db.example.com?REPLICASET=uri;ssl=false&readPreferenceTags=b:1&srvMaxHosts=0&readPreferenceTags=a:1");
        assertThat(found.uri().orElseThrow())
                .hasToString(
                        "mongodb://a.example.com:27317/?REPLICASET=uri&ssl=false&readPreferenceTags=b:1&readPreferenceTags=a:1&authSource=txt");
        assertThat(found.endpoints().get(0).attributes())
                .isEqualTo(Map.of("replicaSet", "uri", "authSource", "txt", "tls", "false"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            db TXT tls=false                              |                   | may only have
            db TXT authSource                             |                   | malformed authSource
            db TXT replicaSet=                            |                   | malformed replicaSet
            db TXT loadBalanced=perhaps                   |                   | =true or =false
            db TXT loadBalanced=true                      |                   | one host
            db TXT loadBalanced=true                      | replicaSet=rs     | cannot be used with replicaSet
            db TXT replicaSet=rs                          | srvMaxHosts=1     | cannot be used with replicaSet
            db TXT loadBalanced=true                      | srvMaxHosts=1     | cannot be used with loadBalanced
            _mongodb._tcp.db SRV 0 0 1 a.example.net.     |                   | a.example.net
            _mongodb._tcp.db SRV 0 0 1 a.notexample.com.  |                   | not below example.com
            _mongodb._tcp.db SRV 0 0 1 example.com.       |                   | not below example.com
            _mongodb._tcp.db SRV 0 0 1 x,a                |                   | not a host name
            a A 192.0.2.1 | srvAllowedHostsSuffix=sub.example.com             | not below sub.example.com
            """)
    void aBadRecordFailsTheFirstScan(String record, String options, String hint) {
        server.publish(A, B, record);
        assertThat(rig.failure("mongodb+srv://app:s3cret@db.example.com/?" + (options == null ? "" : options)))
                .contains(hint)
                .doesNotContain("s3cret");
    }

    @Test
    void twoTxtRecordsAreAnError() {
        server.publish(A, "db TXT replicaSet=a", "db TXT authSource=b");
        assertThat(rig.failure(DB)).contains("2 records", "single TXT record");
    }

    @Test
    void anUnansweredTxtQueryIsAnError() {
        server.ignore(Type.TXT);
        assertThat(rig.failure(DB)).contains("TXT db.example.com failed");
    }

    @Test
    void aNameOfTwoLabelsIsItsOwnParent() {
        server.publish("_mongodb._tcp SRV 0 0 1 a");
        assertThat(rig.hosts("mongodb+srv://example.com")).hasSize(1);
        server.publish("_mongodb._tcp SRV 0 0 1 other.com.");
        assertThat(rig.failure("mongodb+srv://example.com")).contains("not below example.com");
    }

    @ParameterizedTest
    @CsvSource({".Example.NET., a.example.net", "test, a.test", "bücher.test, a.xn--bcher-kva.test"})
    void theAllowedSuffixReplacesTheParent(String suffix, String target) {
        server.publish("_mongodb._tcp.db SRV 0 0 1 " + target + ".");
        assertThat(expand(DB + "?srvAllowedHostsSuffix=" + suffix).getHosts()).containsExactly(target + ":1");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            app:s3cret@db.example.com:27017                       | no port
            app:s3cret@a.example.com,b.example.com                | one host
            app:p@s3cret@db.example.com                           | Percent-encode
            app:p:s3cret@db.example.com                           | Percent-encode
            :s3cret@db.example.com                                | no user name
            db.example.com/a/b                                    | database name
            db.example.com/?directConnection=TRUE                 | directConnection
            db.example.com/?tls=true&ssl=false                    | one option
            db.example.com/?tls=ture                              | true or false
            db.example.com/?proxyPassword=a&s3cret                | option 2
            db.example.com/?heartbeatFrequencyMS=soon             | whole number
            db.example.com/?srvServiceName=a.b                    | srvServiceName
            db.example.com/?srvAllowedHostsSuffix=.com            | two labels
            db.example.com/?replicaSet=a&srvMaxHosts=1            | cannot be used with
            """)
    void aMalformedUriFailsBeforeAnyQuery(String rest, String hint) {
        assertThat(rig.failure("mongodb+srv://" + rest)).contains(hint).doesNotContain("s3cret");
        assertThat(server.seen).isEmpty();
    }

    @Test
    void noToStringShowsASecret() {
        String uri =
                "mongodb+srv://app:s3cret@db.example.com/?appName=@x@&proxyPassword=s3cret&authMechanismProperties=AWS_SESSION_TOKEN:s3cret";
        DiscoveredService service = rig.watch(uri);
        assertThat(Stream.of(
                                service,
                                service.status(),
                                service.select(),
                                rig.resolve(uri),
                                rig.engine().watch(Rig.spec(uri)).toString())
                        .map(Object::toString))
                .allSatisfy(text -> assertThat(text).contains("example.com").doesNotContain("s3cret"));
    }

    @ParameterizedTest
    @CsvSource({
        "'', MULTIPLE",
        "replicaSet=rs, MULTIPLE",
        "directConnection=false, MULTIPLE",
        "loadBalanced=true, LOAD_BALANCED"
    })
    void aLoneSeedIsNotConnectedToDirectly(String options, ClusterConnectionMode mode) {
        rig.server.publish("_mongodb._tcp.db SRV 0 0 1 a");

        String uri = rig.resolve("mongodb+srv://db.example.com/?" + options)
                .uri()
                .orElseThrow()
                .toString();

        assertThat(ClusterSettings.builder()
                        .applyConnectionString(new ConnectionString(uri))
                        .build()
                        .getMode())
                .isEqualTo(mode);
    }

    @ParameterizedTest
    @ValueSource(strings = {"srvMaxHosts=-1", "SRVMAXHOSTS=some", "srvMaxHosts="})
    void aMalformedSrvMaxHostsIsIgnoredWithAWarning(String option) {
        server.publish("_mongodb._tcp.db SRV 0 0 1 a", "_mongodb._tcp.db SRV 0 0 1 b");
        try (Logs logs = new Logs()) {
            assertThat(expand(DB + "?replicaSet=prod&" + option).getHosts()).hasSize(2);
            assertThat(logs.warnings()).singleElement().asString().contains("srvMaxHosts", "ignored");
        }
        assertThat(MongoScheme.queryForDriver("w=1&" + option + ";srvMaxHosts=2"))
                .isEqualTo("w=1&srvMaxHosts=2");
    }

    /** The driver has no list of public suffixes. */
    @ParameterizedTest
    @CsvSource({"co.uk, true", "github.io, true", "internal, true", "corp, true", "uk, false", "lan, false"})
    void theAllowedSuffixesAreThoseThatTheDriverAllows(String suffix, boolean allowed) {
        server.publish("_mongodb._tcp.db SRV 0 0 1 a." + suffix + ".");

        Throwable ours = catchThrowable(() -> rig.resolve(DB + "?srvAllowedHostsSuffix=" + suffix));
        Throwable drivers = catchThrowable(() -> ClusterSettings.builder().srvAllowedHostsSuffix(suffix));

        assertThat(List.of(ours == null, drivers == null)).containsOnly(allowed);
    }
}
