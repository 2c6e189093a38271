package io.github.dnsdiscovery.it;

import java.util.Map;

/** A container with Debian's PostgreSQL, MariaDB and Redis. */
final class Databases extends ServerContainer {
    static final String FIRST = "127.0.1.1";
    static final String SECOND = "127.0.1.2";

    static final Map<String, String> BY_NAME = Map.of("first", FIRST, "second", SECOND);

    Databases() {
        super("databases");
    }

    /** Starts a Redis server that holds its own name under the key {@code name}. */
    void startRedis(String address, int port, int tlsPort, String name) {
        sh(
                "redis-server --bind %1$s --bind-source-addr %1$s --port %2$d --save '' --dbfilename %1$s-%2$d.rdb --repl-diskless-sync-delay 0 --protected-mode no --daemonize yes --tls-port %3$d --tls-cert-file server.crt --tls-key-file server.key --tls-auth-clients no"
                        .formatted(address, port, tlsPort));
        awaitSuccess("redis-cli -h " + address + " -p " + port + " set name " + name);
    }

    /** Starts two PostgreSQL servers that do not replicate. Each has its name as {@code cluster_name}. */
    void startPostgresPrimaries(int port) {
        BY_NAME.forEach((name, address) -> sh("""
initdb -N -A trust -U app -D %1$s; echo 'host all all all trust' >>%1$s/pg_hba.conf
pg_ctl -s -w -D %1$s -l %1$s.log start -o "-k '' -h %2$s -p %3$d -c cluster_name=%1$s -c fsync=off -c ssl=on -c ssl_cert_file=/work/server.crt -c ssl_key_file=/work/server.key"
psql -qh %2$s -p %3$d -U app postgres -c 'create table t (i int)'
""".formatted(name, address, port)));
    }

    void setFirstPostgresReadOnly(boolean readOnly) {
        sh("echo default_transaction_read_only=" + readOnly
                + " >first/postgresql.auto.conf; pg_ctl -s -D first reload");
    }
}
