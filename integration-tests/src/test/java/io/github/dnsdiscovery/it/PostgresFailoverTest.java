package io.github.dnsdiscovery.it;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.zaxxer.hikari.HikariDataSource;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import javax.net.SocketFactory;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.postgresql.PGConnection;
import org.postgresql.PGNotification;
import org.postgresql.jdbc.PgConnection;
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
    void aLongQueryOnALiveServerIsNotAbortedAfterADnsChange() throws Exception {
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

    /** Spring Integration unwraps the driver's class. A timeout of zero waits without a limit, and a negative one polls. */
    @ParameterizedTest
    @CsvSource({"false, 0", "false, 200", "false, -1", "true, 0", "true, 200", "true, -1"})
    void aListenerGetsAnErrorWhenDnsMoves(boolean unwrapDriverClass, int timeoutMillis) throws Exception {
        startOnFirst(records(0, 0, "first", FIRST));
        try (Connection kept = application.bean(DataSource.class).getConnection()) {
            PGConnection listener =
                    unwrapDriverClass ? kept.unwrap(PgConnection.class) : kept.unwrap(PGConnection.class);
            kept.createStatement().execute("listen news");
            CompletableFuture<String> received = new CompletableFuture<>();
            FutureTask<Void> listening = new FutureTask<>(() -> {
                while (true) {
                    for (PGNotification each : listener.getNotifications(timeoutMillis)) {
                        received.complete(each.getName());
                    }
                    Thread.sleep(10);
                }
            });
            new Thread(listening).start();
            application.bean(JdbcTemplate.class).execute("notify news");
            assertThat(received.get(30, SECONDS)).isEqualTo("news");

            application.move(records(0, 0, "second", SECOND));

            assertThatThrownBy(() -> listening.get(30, SECONDS)).hasCauseInstanceOf(SQLException.class);
        }
    }

    /** An application's own factory, which connects to the first server whatever host the driver has. */
    public static class FirstServerSocketFactory extends SocketFactory {
        private final int port;

        public FirstServerSocketFactory(String port) {
            this.port = Integer.parseInt(port);
        }

        @Override
        public Socket createSocket() throws IOException {
            return new Socket(FIRST, port);
        }

        @Override
        public Socket createSocket(String host, int port) throws IOException {
            return createSocket();
        }

        @Override
        public Socket createSocket(InetAddress host, int port) throws IOException {
            return createSocket();
        }

        @Override
        public Socket createSocket(String host, int port, InetAddress local, int localPort) throws IOException {
            return createSocket();
        }

        @Override
        public Socket createSocket(InetAddress host, int port, InetAddress local, int localPort) throws IOException {
            return createSocket();
        }
    }

    @Test
    void aListenerOnACustomSocketFactoryGetsAnErrorToo() throws Exception {
        startOnFirst(
                records(0, 0, "first", FIRST),
                "spring.datasource.hikari.data-source-properties.socketFactory="
                        + FirstServerSocketFactory.class.getName(),
                "spring.datasource.hikari.data-source-properties.socketFactoryArg=" + port);
        try (Connection kept = application.bean(DataSource.class).getConnection()) {
            FutureTask<?> listening =
                    new FutureTask<>(() -> kept.unwrap(PGConnection.class).getNotifications(0));
            Thread thread = new Thread(listening);
            thread.start();
            eventually().until(() -> Arrays.toString(thread.getStackTrace()).contains("receiveChar"));

            application.move(records(0, 0, "second", SECOND));

            assertThatThrownBy(() -> listening.get(30, SECONDS)).hasMessageContaining("LISTEN on a new connection");
        }
    }

    @Test
    void aListenerFinishesItsTransactionAndGetsWhatHadArrivedBeforeItsError() throws Exception {
        startOnFirst(records(0, 0, "first", FIRST));
        try (Connection kept = application.bean(DataSource.class).getConnection();
                Statement statement = kept.createStatement()) {
            PGConnection listener = kept.unwrap(PGConnection.class);
            statement.execute("listen news");
            statement.execute("begin; notify news");

            application.move(records(0, 0, "second", SECOND));
            eventually().until(() -> !kept.isValid(5));

            assertThat(listener.getNotifications(100)).isEmpty();
            statement.execute("commit");
            assertThat(listener.getNotifications(100)).hasSize(1);
            assertThatThrownBy(() -> listener.getNotifications(100)).hasMessageContaining("LISTEN on a new connection");
        }
    }
}
