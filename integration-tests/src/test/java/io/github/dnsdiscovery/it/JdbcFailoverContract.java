package io.github.dnsdiscovery.it;

import java.io.IOException;
import java.sql.Connection;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.springframework.jdbc.core.ConnectionCallback;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;

/** Boot's pool, on two servers that both take writes until one is demoted. */
abstract class JdbcFailoverContract extends FailoverContract {

    private static final String UNCHECKED_FOR = "com.zaxxer.hikari.aliveBypassWindowMs";

    private volatile Connection busy;

    abstract String url() throws IOException;

    /** Gives the server's name. */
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

    /** The pool's check of an idle connection has a timeout of its own. */
    @Override
    String[] patientSettings() {
        System.setProperty(UNCHECKED_FOR, "60000");
        return super.patientSettings();
    }

    @AfterEach
    void checkIdleConnectionsAgain() {
        System.clearProperty(UNCHECKED_FOR);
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
}
