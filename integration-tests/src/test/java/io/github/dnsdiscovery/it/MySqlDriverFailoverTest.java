package io.github.dnsdiscovery.it;

import java.io.IOException;
import org.testcontainers.junit.jupiter.Testcontainers;

/** Connector/J, on MariaDB's servers. */
@Testcontainers(disabledWithoutDocker = true)
class MySqlDriverFailoverTest extends MariaDbFailoverTest {
    @Override
    String url() throws IOException {
        return "jdbc:mysql://db.discovered/shop?sslMode=VERIFY_IDENTITY&trustCertificateKeyStorePassword="
                + Certificate.PASSWORD + "&trustCertificateKeyStoreUrl="
                + Certificate.SERVERS.saveStoreIn(folder).toUri();
    }
}
