package io.github.dnsdiscovery.spring.internal.sql;

import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.Causes;
import java.io.EOFException;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.nio.channels.ClosedChannelException;
import java.security.GeneralSecurityException;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Pattern;
import javax.net.ssl.SSLException;

/**
 * Decides whether a failed login is retried on another server, which happens only if the error shows that this server
 * is unavailable or has the wrong role. An SQL state of class 08 does not show that, because drivers also use it for a
 * certificate with another name, a missing key file or a wrong password.
 */
public enum LoginFailure {

    /** The server hung up, or is starting or stopping. */
    UNAVAILABLE,

    /** The server is a standby where a primary is needed, or the reverse. */
    WRONG_ROLE,

    /** The caller gets the error. Failing over for a wrong password or certificate, or a full server, would hide the cause. */
    NO_FAILOVER;

    /** PgBouncer has one SQL state for all errors, and MySQL's {@code autoReconnect} keeps only the server's message. */
    private static final Pattern DENIED_OR_FULL = Pattern.compile(
            "(?i)authentication failed|access denied|too many (clients|connections)|remaining connection slots");

    /**
     * These messages come from PgBouncer when its database is down, and from drivers that report neither a code nor a
     * cause.
     */
    private static final Pattern SERVER_IS_DOWN = Pattern.compile("(?i)server login has been failing"
            + "|cannot connect to server|server conn crashed|(query_wait|client_login)_timeout|shutting down"
            + "|shutdown in progress|in offline mode|unexpectedly closed|closed during SSL"
            + "|connection (is closed|reset|refused)");

    /** Classifies a driver's exception, given a function that reads the codes of that exception or one of its causes. */
    public static LoginFailure of(Throwable failure, Function<Throwable, SqlError> codes) {
        List<Throwable> causes = Causes.chain(failure).toList();
        List<SqlError> errors = causes.stream().map(codes).toList();
        if (causes.stream().anyMatch(LoginFailure::isTlsFailure)
                || errors.stream().anyMatch(SqlError::isDeniedOrFull)
                || anyMessageMatches(causes, DENIED_OR_FULL)) {
            return NO_FAILOVER;
        }
        if (errors.stream().anyMatch(SqlError::isLoginOnSecondary) || isOtherServerType(failure, errors.get(0))) {
            return WRONG_ROLE;
        }
        boolean connectionBroke = errors.stream().anyMatch(SqlError::isConnectionLost)
                && causes.stream().anyMatch(LoginFailure::isNetworkFailure);
        if (connectionBroke
                || errors.stream().anyMatch(SqlError::isUnavailable)
                || anyMessageMatches(causes, SERVER_IS_DOWN)) {
            return UNAVAILABLE;
        }
        return NO_FAILOVER;
    }

    /** Reports this failure to the route. The dialer then tries the next address, except for {@link #NO_FAILOVER}. */
    public void reportTo(Route route) {
        if (this == UNAVAILABLE) {
            route.unavailable();
        } else if (this == WRONG_ROLE) {
            route.wrongRole();
        }
    }

    /**
     * Recognizes a server that does not match {@code targetServerType}. PostgreSQL's JDBC driver translates that message,
     * so the error is known by its SQL state and by having no cause.
     */
    private static boolean isOtherServerType(Throwable failure, SqlError error) {
        return error.state().equals("08001")
                && failure.getCause() == null
                && (error.database() == Database.POSTGRESQL
                        || String.valueOf(failure.getMessage()).contains("targetServerType"));
    }

    private static boolean isTlsFailure(Throwable cause) {
        return cause instanceof SSLException || cause instanceof GeneralSecurityException;
    }

    private static boolean isNetworkFailure(Throwable cause) {
        return cause instanceof EOFException
                || cause instanceof SocketException
                || cause instanceof SocketTimeoutException
                || cause instanceof ClosedChannelException;
    }

    private static boolean anyMessageMatches(List<Throwable> causes, Pattern pattern) {
        return causes.stream()
                .anyMatch(cause ->
                        pattern.matcher(String.valueOf(cause.getMessage())).find());
    }
}
