package io.github.dnsdiscovery.benchmarks.overhead;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.benchmarks.clients.Postgres;
import java.io.IOException;
import java.util.List;
import java.util.Locale;

/** A family of SQL clients, whose PostgreSQL takes connections with and without TLS. */
abstract class PostgresFamily implements Family {
    static final int PORT = 5432;
    static final int MANY_ROWS = 10_000;

    private static final String ADDRESS = "127.0.0.1";

    @Override
    public String program() {
        return "pg_ctlcluster";
    }

    @Override
    public void startServer() throws IOException {
        Postgres postgres = requireNonNull(Postgres.start(List.of(ADDRESS), PORT), "PostgreSQL is not installed");
        postgres.stop(ADDRESS, "-m fast");
        LocalServers.sh("""
                install -o nobody -m 600 certificate.pem %1$s/server.crt
                install -o nobody -m 600 key.pem %1$s/server.key
                echo ssl=on >>%1$s/postgresql.conf
                """.formatted(postgres.folder().resolve(ADDRESS)));
        postgres.startAgain(ADDRESS);
    }

    static String query(int rows) {
        return rows == 1 ? "select 1" : "select generate_series(1, " + rows + ")";
    }

    static String describe(int rows) {
        return rows == 1 ? "query for 1 row" : String.format(Locale.ROOT, "query for %,d rows", rows);
    }
}
