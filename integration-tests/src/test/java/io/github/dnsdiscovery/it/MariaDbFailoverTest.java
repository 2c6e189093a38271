package io.github.dnsdiscovery.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetSocketAddress;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.testcontainers.junit.jupiter.Container;
import org.testcontainers.junit.jupiter.Testcontainers;

@Testcontainers(disabledWithoutDocker = true)
class MariaDbFailoverTest extends JdbcFailoverContract {

    private static final int PORT = FreePorts.next();

    @Container
    static final Databases DATABASES = new Databases();

    @BeforeAll
    static void startBoth() {
        MariaDbTest.startBoth(DATABASES, PORT);
    }

    @AfterEach
    void promoteFirst() {
        DATABASES.sh("mariadb -S first.sock -u root -e 'set global read_only=0'");
    }

    @Override
    void demoteFirst() {
        DATABASES.sh("mariadb -S first.sock -u root -e 'set global read_only=1'");
    }

    @Override
    InetSocketAddress server(String name) {
        return new InetSocketAddress(Databases.BY_NAME.get(name), PORT);
    }

    @Override
    String url() throws IOException {
        return "jdbc:mariadb://db.discovered/shop?sslMode=verify-full&serverSslCert="
                + Certificate.SERVERS.saveIn(folder);
    }

    @Override
    String query() {
        return "select @@report_host";
    }

    @Test
    void theDriversOwnSocketOptionsApply() throws Exception {
        startOnFirst(
                writerAt(FIRST, 0), "spring.datasource.hikari.data-source-properties.localSocketAddress=127.0.3.9");

        assertThat(first.lastClient).isEqualTo("127.0.3.9");
    }
}
