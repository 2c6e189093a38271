package io.github.dnsdiscovery.it;

import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.jdbc.core.ConnectionCallback;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;

/** Boot's pool, on two servers that both take writes until one is demoted. */
abstract class JdbcFailoverContract extends FailoverContract {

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

    @Override
    String write() {
        JdbcTemplate jdbc = application.bean(JdbcTemplate.class);
        return jdbc.execute((ConnectionCallback<String>) connection -> {
            JdbcTemplate same = new JdbcTemplate(new SingleConnectionDataSource(connection, true));
            same.update("insert into t values (1)");
            return same.queryForObject(query(), String.class);
        });
    }
}
