package io.github.dnsdiscovery.benchmarks.overhead;

import static io.github.dnsdiscovery.benchmarks.overhead.Callers.ONE_SUBSCRIBER;
import static io.github.dnsdiscovery.benchmarks.overhead.Callers.SUBSCRIBERS;
import static io.github.dnsdiscovery.benchmarks.overhead.Transport.TCP;
import static io.github.dnsdiscovery.benchmarks.overhead.Transport.TLS;
import static java.util.Objects.requireNonNull;

import io.r2dbc.spi.ConnectionFactory;
import java.util.List;
import org.springframework.r2dbc.core.DatabaseClient;

/** {@code DatabaseClient} on Boot's R2DBC pool. Each call borrows a connection and gives it back. */
final class R2dbcClients extends PostgresFamily {

    @Override
    public String modules() {
        return "spring-boot-(r2dbc|sql|transaction|persistence)";
    }

    @Override
    public List<Row> rows() {
        return List.of(
                select(1, TCP, ONE_SUBSCRIBER), select(MANY_ROWS, TCP, ONE_SUBSCRIBER), select(1, TLS, SUBSCRIBERS));
    }

    private static Row select(int rows, Transport transport, Callers callers) {
        return Row.reactive("R2DBC with its pool", describe(rows), transport, callers, side -> {
            String sslMode = transport == TLS ? "verify-full&sslRootCert=" + LocalServers.CERTIFICATE : "disable";
            ConnectionFactory pool = side.application(
                            PORT,
                            "spring.r2dbc.url=r2dbc:postgresql://app@" + side.host() + "/postgres?sslMode=" + sslMode)
                    .getBean(ConnectionFactory.class);
            return DatabaseClient.create(pool)
                    .sql(query(rows))
                    .map(row -> requireNonNull(row.get(0, Integer.class)))
                    .all()
                    .count()
                    .doOnNext(count -> Row.checkSize(count, rows));
        });
    }
}
