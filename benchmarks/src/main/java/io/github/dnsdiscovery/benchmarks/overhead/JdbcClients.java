package io.github.dnsdiscovery.benchmarks.overhead;

import static io.github.dnsdiscovery.benchmarks.overhead.Callers.ONE_THREAD;
import static io.github.dnsdiscovery.benchmarks.overhead.Callers.THREADS;
import static io.github.dnsdiscovery.benchmarks.overhead.Callers.VIRTUAL_THREADS;
import static io.github.dnsdiscovery.benchmarks.overhead.Transport.TCP;
import static io.github.dnsdiscovery.benchmarks.overhead.Transport.TLS;

import java.util.List;
import org.springframework.jdbc.core.JdbcTemplate;

/** {@code JdbcTemplate} on Boot's HikariCP pool. Each call borrows a connection and gives it back. */
final class JdbcClients extends PostgresFamily {

    @Override
    public String modules() {
        return "spring-boot-(jdbc|sql|transaction|persistence)";
    }

    @Override
    public List<Row> rows() {
        return List.of(
                select(1, TCP, ONE_THREAD),
                select(MANY_ROWS, TCP, ONE_THREAD),
                select(1, TLS, THREADS),
                select(1, TCP, VIRTUAL_THREADS));
    }

    private static Row select(int rows, Transport transport, Callers callers) {
        return Row.blocking("JDBC with HikariCP", describe(rows), transport, callers, side -> {
            String sslMode = transport == TLS ? "verify-full&sslrootcert=" + LocalServers.CERTIFICATE : "disable";
            JdbcTemplate jdbc = side.application(
                            PORT,
                            "spring.datasource.username=app",
                            "spring.datasource.url=jdbc:postgresql://" + side.host() + "/postgres?sslmode=" + sslMode)
                    .getBean(JdbcTemplate.class);
            String sql = query(rows);
            return () ->
                    Row.checkSize(jdbc.query(sql, (row, index) -> row.getInt(1)).size(), rows);
        });
    }
}
