package io.github.dnsdiscovery.it;

/** Debian's PostgreSQL, MariaDB and Redis. */
final class Databases extends ServerContainer {
    static final String FIRST = "127.0.1.1";
    static final String SECOND = "127.0.1.2";

    Databases() {
        super("databases");
    }
}
