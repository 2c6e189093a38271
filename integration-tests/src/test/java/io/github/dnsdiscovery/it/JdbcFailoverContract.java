package io.github.dnsdiscovery.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.lang.ref.WeakReference;
import java.net.InetSocketAddress;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.jdbc.core.ConnectionCallback;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;

/** Tests failover with Boot's pool, on two servers that both accept writes until one is demoted. */
abstract class JdbcFailoverContract extends FailoverContract {

    static final String FAIL_OVER_AT_ONCE = "discovery.services.db.failover-after=0s";
    private static final String ALIVE_BYPASS_WINDOW = "com.zaxxer.hikari.aliveBypassWindowMs";

    private volatile Connection busy;

    abstract String url() throws IOException;

    /** Returns a query that selects the server's name. */
    abstract String query();

    @Override
    void startApplication(String... settings) throws IOException {
        application.start(
                List.of(Application.WithDatabase.class),
                Stream.concat(
                                Stream.of(
                                        "spring.datasource.url=" + url(),
                                        "spring.datasource.username=app",
                                        "spring.datasource.hikari.maximum-pool-size=3",
                                        "spring.datasource.hikari.connection-timeout=2000"),
                                Stream.of(settings))
                        .toArray(String[]::new));
    }

    /** Turns off the pool's validation of idle connections, which has a timeout of its own. */
    @Override
    String[] patientSettings() {
        System.setProperty(ALIVE_BYPASS_WINDOW, "60000");
        return super.patientSettings();
    }

    @AfterEach
    void restoreAliveBypassWindow() {
        System.clearProperty(ALIVE_BYPASS_WINDOW);
    }

    @Override
    void giveUp(Thread caller) {
        Connection connection = busy;
        new Thread(new FutureTask<>(() -> {
                    connection.abort(Runnable::run);
                    return null;
                }))
                .start();
    }

    @Override
    String write() {
        JdbcTemplate jdbc = application.bean(JdbcTemplate.class);
        return jdbc.execute((ConnectionCallback<String>) connection -> {
            busy = connection;
            JdbcTemplate same = new JdbcTemplate(new SingleConnectionDataSource(connection, true));
            same.update("insert into t values (1)");
            return same.queryForObject(query(), String.class);
        });
    }

    /** Bypasses the pool, which would wait between its attempts. */
    @Override
    void connectAnew() throws Exception {
        DriverManager.getConnection(url(), "app", "").close();
    }

    @Test
    void aCertificateForAnotherNameSendsNothingToTheStandby() throws Exception {
        start(records(0, 0, "impostor", FIRST) + "\n" + records(0, 1, "second", SECOND), FAIL_OVER_AT_ONCE);

        assertThatThrownBy(this::connectAnew).isInstanceOf(SQLException.class);
        assertThat(second.accepted).hasValue(0);
    }

    @Test
    void aLoginFailsOverToTheStandbyWhenTheServerClosesTheConnection() throws Exception {
        first.close();
        first = new Relay(FIRST, port, new InetSocketAddress(FIRST, FreePorts.next()));
        start(primaryAndStandby(), FAIL_OVER_AT_ONCE);

        assertThat(write()).isEqualTo("second");
    }

    @Test
    void aConnectionThatIsDroppedUnclosedIsCollected() throws Exception {
        start(writerAt(FIRST, 0));
        WeakReference<Connection> dropped = new WeakReference<>(
                DriverManager.getConnection(url(), "app", "").unwrap(Connection.class));

        eventually().pollInterval(Duration.ofMillis(500)).until(() -> {
            System.gc();
            return dropped.refersTo(null);
        });
    }
}
