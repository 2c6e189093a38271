package io.github.dnsdiscovery.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.sql.DriverManager;
import org.junit.jupiter.api.Test;
import org.testcontainers.junit.jupiter.Testcontainers;

/** Runs MariaDB's failover tests with MySQL's Connector/J as the driver. */
@Testcontainers(disabledWithoutDocker = true)
class MySqlDriverFailoverTest extends MariaDbFailoverTest {
    @Override
    String url() throws IOException {
        return "jdbc:mysql://db.discovered/shop?sslMode=VERIFY_IDENTITY&trustCertificateKeyStorePassword="
                + Certificate.PASSWORD + "&trustCertificateKeyStoreUrl="
                + Certificate.SERVERS.saveStoreIn(folder).toUri();
    }

    @Test
    void aRefusedLoginThatAutoReconnectWrapsSendsNothingToTheStandby() throws Exception {
        start(primaryAndStandby(), FAIL_OVER_AT_ONCE);

        assertThatThrownBy(() ->
                        DriverManager.getConnection(url() + "&autoReconnect=true&maxReconnects=1", "stranger", "x"))
                .hasStackTraceContaining("stranger");
        assertThat(second.accepted).hasValue(0);
    }
}
