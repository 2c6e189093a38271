package io.github.dnsdiscovery.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.zaxxer.hikari.HikariDataSource;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.Statement;
import java.util.List;
import java.util.Set;
import java.util.concurrent.FutureTask;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.jdbc.core.JdbcTemplate;

/**
 * The tests that every JDBC database must pass. Both servers have a certificate for writer.example.com, and a table
 * {@code t}.
 */
abstract class JdbcContract {
    static final String SRV = "discovery.services.db.uri=srv://_db._tcp.example.com.";
    static final String ADDRESSES = "discovery.services.db.resolve-addresses=true";

    @TempDir
    Path folder;

    final int port;

    JdbcContract(int port) {
        this.port = port;
    }

    /** Returns a URL that asks for the strictest check of the certificate. */
    abstract String url() throws IOException;

    /** Returns a statement that inserts a row and selects the name of the server, {@code first} or {@code second}. */
    abstract String write();

    abstract String longQuery();

    abstract void promoteSecond();

    Application start(Application application, String... settings) throws IOException {
        return application.start(
                List.of(Application.WithDatabase.class),
                Stream.concat(
                                Stream.of("spring.datasource.url=" + url(), "spring.datasource.username=app"),
                                Stream.of(settings))
                        .toArray(String[]::new));
    }

    String srv(String target, String address) {
        return "_db._tcp SRV 0 0 " + port + " " + target + "\n" + target + " A " + address;
    }

    Set<String> writes(Application application) {
        return Stream.generate(() -> application.bean(JdbcTemplate.class).queryForObject(write(), String.class))
                .limit(30)
                .collect(Collectors.toSet());
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void writesFollowAPromotionAndAnOpenTransactionFinishes(boolean cname) throws Exception {
        Function<String, String> zone = address ->
                cname ? "writer CNAME h" + address + "\nh" + address + " A " + address : srv("writer", address);
        try (Application application = new Application(folder, zone.apply(Databases.FIRST))) {
            start(
                    application,
                    cname
                            ? new String[] {"discovery.services.db.uri=dns://writer.example.com.:" + port}
                            : new String[] {SRV, ADDRESSES});
            assertThat(writes(application)).containsExactly("first");
            try (Connection open = application.bean(HikariDataSource.class).getConnection()) {
                open.setAutoCommit(false);
                open.createStatement().execute(write());
                promoteSecond();
                application.move(zone.apply(Databases.SECOND));
                assertThat(writes(application)).containsExactly("second");
                open.commit();
            }
            assertThat(writes(application)).containsExactly("second");
        }
    }

    @Test
    void aCertificateForAnotherNameIsRefused() throws IOException {
        try (Application application = new Application(folder, srv("impostor", Databases.FIRST))) {
            start(application, SRV, ADDRESSES);
            assertThatThrownBy(() -> writes(application))
                    .hasStackTraceContaining("impostor.example.com")
                    .hasStackTraceContaining("verif");
        }
    }

    @Test
    void newConnectionsSkipADeadEndpointEvenWhileDnsIsDown() throws IOException {
        try (Application application = new Application(
                folder,
                "_db._tcp SRV 0 0 " + FreePorts.next() + " writer",
                srv("writer", Databases.FIRST).replace("SRV 0", "SRV 1"))) {
            start(application, SRV, ADDRESSES, "discovery.services.db.failover-after=0s")
                    .stopDns();
            assertThat(writes(application)).containsExactly("first");
            assertThat(application.service().select().port()).isEqualTo(port);
        }
    }

    /** The driver cancels over a new connection, from another thread. */
    @Test
    void aQueryCanBeCancelled() throws Exception {
        try (Application application = new Application(folder, srv("writer", Databases.FIRST));
                Connection connection = start(application, SRV, ADDRESSES)
                        .bean(DataSource.class)
                        .getConnection();
                Statement statement = connection.createStatement()) {
            FutureTask<Boolean> query = new FutureTask<>(() -> statement.execute(longQuery()));
            new Thread(query).start();
            Awaitility.await().until(() -> {
                statement.cancel();
                return query.isDone();
            });
        }
    }
}
