package io.github.dnsdiscovery.internal.text;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.testing.Rig;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SecretsTest {
    @AutoClose
    final Rig rig = new Rig();

    @ParameterizedTest
    @ValueSource(
            strings = {
                "mongodb+srv://db.example.com/?proxyPassword=a;s3cret=s3cret",
                "pg+srv://db.example.com/?password=a&s3cret=s3cret&user=app",
                "pg+srv://db.example.com/?p%61ssword=s3cret",
                "mongodb+srv://app:a@s3cret.x?y=s3cret@db.example.com/",
                "https+srv://app:a@s3cret.x/?y=s3cret@db.example.com/",
                "mongodb+srv://a/pp:s3cret@db.example.com",
                "mongodb+srv://app:s3cretdb.example.com/orders",
                "'mongodb+srv://app:s3cret@db.example.com'"
            })
    void noPieceOfAnUnencodedSecretReachesAMessageOrAQuery(String uri) {
        rig.server.publish("db SRV 0 0 1 a", "_mongodb._tcp.db SRV 0 0 1 a");
        Object outcome =
                rig.await(rig.engine().resolve(uri).handle((found, failure) -> failure == null ? found : failure));
        assertThat(outcome + " " + Rig.spec(uri) + " " + rig.server.questions()).doesNotContain("s3cret");
    }

    @Test
    void wellKnownOptionsAfterASecretStayReadable() {
        assertThat(Secrets.mask("pg://u:p@h:1/db?password=a&sslmode=require&token=b"))
                .isEqualTo("pg://u:******@h:1/db?password=******&sslmode=require&token=******");
    }

    @Test
    void anEmailAddressInAnOptionIsNoUser() {
        rig.server.publish("_mongodb._tcp.db SRV 0 0 1 a");
        assertThat(rig.hosts("mongodb+srv://app:pw@db.example.com/?appName=me@example.net"))
                .hasSize(1);
    }

    @Test
    void quotesAndALostAtSignAreNamedAsTheCause() {
        assertThat(rig.failure("\"srv://x.example.com\"")).contains("quote");
        assertThat(rig.failure("mongodb+srv://app:pwdb.example.com/")).contains("@ after it is missing");
    }
}
