package io.github.dnsdiscovery.it;

import java.util.Map;

/** Debian's PostgreSQL, MariaDB and Redis. */
final class Databases extends ServerContainer {
    static final String FIRST = "127.0.1.1";
    static final String SECOND = "127.0.1.2";

    static final Map<String, String> BY_NAME = Map.of("first", FIRST, "second", SECOND);

    Databases() {
        super("databases");
    }

    /** With its name under the key {@code name}. */
    void startRedis(String address, int port, int tlsPort, String name) {
        sh(
                "redis-server --bind %1$s --bind-source-addr %1$s --port %2$d --save '' --dbfilename %1$s-%2$d.rdb --repl-diskless-sync-delay 0 --protected-mode no --daemonize yes --tls-port %3$d --tls-cert-file server.crt --tls-key-file server.key --tls-auth-clients no"
                        .formatted(address, port, tlsPort));
        awaitSuccess("redis-cli -h " + address + " -p " + port + " set name " + name);
    }
}
