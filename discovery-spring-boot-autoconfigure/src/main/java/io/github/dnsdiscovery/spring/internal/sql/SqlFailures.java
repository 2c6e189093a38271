package io.github.dnsdiscovery.spring.internal.sql;

import java.util.Set;

/** What a database's errors say of its server, whichever driver brings them. */
public final class SqlFailures {

    /** A pattern for PgBouncer's messages. It gives one state for everything, a wrong password included. */
    public static final String DATABASE_IS_DOWN =
            "server login has been failing|cannot connect to server|server conn crashed|(query_wait|client_login)_timeout|shutting down";

    private static final String READ_ONLY_TRANSACTION = "25006";
    private static final Set<Integer> MYSQL_READ_ONLY = Set.of(1290, 1836);

    private SqlFailures() {}

    public static boolean isReadOnly(String state, int errorCode) {
        return state.equals(READ_ONLY_TRANSACTION) || (state.equals("HY000") && MYSQL_READ_ONLY.contains(errorCode));
    }

    /** The connection broke, or the server ended it. */
    public static boolean isConnectionLost(String state) {
        return state.startsWith("08") || state.startsWith("57P");
    }
}
