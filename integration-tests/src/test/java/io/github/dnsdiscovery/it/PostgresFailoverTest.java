package io.github.dnsdiscovery.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.zaxxer.hikari.HikariDataSource;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketTimeoutException;
import java.sql.Connection;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;
import org.testcontainers.junit.jupiter.Container;
import org.testcontainers.junit.jupiter.Testcontainers;

@Testcontainers(disabledWithoutDocker = true)
class PostgresFailoverTest extends JdbcFailoverContract {

    private static final int PORT = FreePorts.next();

    @Container
    static final Databases DATABASES = new Databases();

    @BeforeAll
    static void startBoth() {
        DATABASES.startPostgresPrimaries(PORT);
    }

    @AfterEach
    void promoteFirst() {
        DATABASES.setFirstPostgresReadOnly(false);
    }

    @Override
    void demoteFirst() {
        DATABASES.setFirstPostgresReadOnly(true);
    }

    @Override
    InetSocketAddress server(String name) {
        return new InetSocketAddress(Databases.BY_NAME.get(name), PORT);
    }

    @Override
    String url() throws IOException {
        return "jdbc:postgresql://db.discovered/postgres?sslmode=verify-full&sslrootcert="
                + Certificate.SERVERS.saveIn(folder);
    }

    @Override
    String query() {
        return "show cluster_name";
    }

    @Test
    void aLongQueryOnALiveServerIsNeverCutEvenAfterAMove() throws Exception {
        startOnFirst(records(0, 0, "first", FIRST) + "\n" + records(0, 1, "second", SECOND));

        try (Connection open = application.bean(DataSource.class).getConnection()) {
            application.move(records(0, 0, "second", SECOND));

            assertThat(new JdbcTemplate(new SingleConnectionDataSource(open, true))
                            .queryForObject("select current_setting('cluster_name') from pg_sleep(7)", String.class))
                    .isEqualTo("first");
        }
    }

    @Test
    void aPoolThatAsksForThePrimaryFindsItAgainThoughDnsStaysAsItIs() throws Exception {
        startOnFirst(primaryAndStandby(), "spring.datasource.hikari.data-source-properties.targetServerType=primary");

        demoteFirst();

        awaitWritesOn("second");
    }

    @ParameterizedTest
    @CsvSource({"preferPrimary, true, second", "preferSecondary, true, first", "preferSecondary, false, first|second"})
    void aPreferredRoleIsChosenAsFromAHostList(String role, boolean firstIsSecondary, String chosen) throws Exception {
        DATABASES.setFirstPostgresReadOnly(firstIsSecondary);
        start(
                records(0, 0, "first", FIRST) + "\n" + records(0, 0, "second", SECOND),
                "spring.datasource.hikari.data-source-properties.targetServerType=" + role);

        for (int i = 0; i < 10; i++) {
            assertThat(application.bean(JdbcTemplate.class).queryForObject(query(), String.class))
                    .matches(chosen);
            application.bean(HikariDataSource.class).getHikariPoolMXBean().softEvictConnections();
        }
    }

    @Test
    void theDriversOwnSocketOptionsApply() throws Exception {
        startOnFirst(
                writerAt(FIRST, 0),
                "spring.datasource.hikari.data-source-properties.localSocketAddress=127.0.3.9",
                "spring.datasource.hikari.data-source-properties.socketTimeout=1");

        assertThat(first.lastClient).isEqualTo("127.0.3.9");
        assertThatThrownBy(() -> application.bean(JdbcTemplate.class).execute("select pg_sleep(20)"))
                .hasRootCauseInstanceOf(SocketTimeoutException.class);
    }
}
