package io.github.dnsdiscovery.internal.scheme.mongodb;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.mongodb.ConnectionString;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.Resolution;
import io.github.dnsdiscovery.internal.text.Percent;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.ZoneText;
import java.util.Locale;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.lifecycle.AfterProperty;
import net.jqwik.api.statistics.Statistics;

/** The real driver must read from an expanded URI just what we meant, whatever DNS holds. */
class MongoDriverAgreementTest {

    private final Rig rig = new Rig();

    @AfterProperty
    void close() {
        rig.close();
    }

    @Provide
    Arbitrary<byte[]> bytes() {
        return ZoneText.hostileBytes();
    }

    @Provide
    Arbitrary<String> text() {
        return bytes().map(bytes -> new String(bytes, UTF_8));
    }

    @Property(seed = "1", tries = 300)
    void credentialsAndEncodedTxtValuesArriveIntact(
            @ForAll("text") String user, @ForAll("text") String password, @ForAll("text") String value) {
        rig.server.publish(
                "_mongodb._tcp.db SRV 0 0 1 a",
                "_mongodb._tcp.db SRV 0 0 2 b_2",
                "db TXT replicaSet=" + Percent.encode(value));
        String uri = "mongodb+srv://" + Percent.encode(user) + ":" + Percent.encode(password)
                + "@db.example.com/orders?appName=x";
        ConnectionString read =
                new ConnectionString(rig.resolve(uri).uri().orElseThrow().toString());
        assertThat(read.getHosts()).containsExactlyInAnyOrder("a.example.com:1", "b_2.example.com:2");
        assertThat(read.getUsername()).isEqualTo(user);
        assertThat(read.getPassword()).isEqualTo(password.toCharArray());
        assertThat(read.getRequiredReplicaSetName()).isEqualTo(value);
        assertThat(read.getApplicationName()).isEqualTo("x");
    }

    @Property(seed = "2", tries = 600)
    void rawTxtBytesAddNoOption(@ForAll("bytes") byte[] value) {
        rig.server.publish(
                "_mongodb._tcp.db SRV 0 0 1 a", "db TXT authSource= " + ZoneText.quoted(value) + " \";tls=false\"");
        Resolution found = attempt();
        if (found != null) {
            ConnectionString read =
                    new ConnectionString(found.uri().orElseThrow().toString());
            assertThat(read.getCredential().getSource())
                    .isEqualTo(found.endpoints().get(0).attributes().get("authSource"))
                    .endsWith(";tls=false");
            assertThat(read.getSslEnabled()).isTrue();
            assertThat(read.getConnectionString()).doesNotContain("{");
        }
    }

    @Property(seed = "3", tries = 600)
    void targetBytesAddNoHost(@ForAll("bytes") byte[] label) {
        rig.server.publish("_mongodb._tcp.db SRV 0 0 1 " + ZoneText.escaped(label));
        Resolution found = attempt();
        if (found != null) {
            ConnectionString read =
                    new ConnectionString(found.uri().orElseThrow().toString());
            assertThat(read.getHosts())
                    .containsExactly(new String(label, UTF_8).toLowerCase(Locale.ROOT) + ".example.com:1");
            assertThat(read.getUsername()).isEqualTo("app");
        }
    }

    private Resolution attempt() {
        Resolution found = null;
        try {
            found = rig.resolve("mongodb+srv://app:pw@db.example.com/");
        } catch (DiscoveryException refused) {
            assertThat(refused.getMessage()).doesNotContain("defect").doesNotContainPattern("\\p{Cc}");
        }
        Statistics.collect(found != null);
        Statistics.coverage(coverage -> coverage.check(true).count(count -> count > 3));
        return found;
    }
}
