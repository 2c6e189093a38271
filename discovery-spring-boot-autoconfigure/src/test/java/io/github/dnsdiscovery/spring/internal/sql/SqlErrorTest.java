package io.github.dnsdiscovery.spring.internal.sql;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.EOFException;
import java.io.FileNotFoundException;
import java.net.SocketException;
import java.sql.SQLException;
import javax.net.ssl.SSLHandshakeException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SqlErrorTest {

    private static LoginFailure classify(Database database, SQLException failure) {
        return LoginFailure.of(
                failure,
                cause -> cause instanceof SQLException known
                        ? SqlError.of(database, known.getSQLState(), known.getErrorCode())
                        : SqlError.of(database, null, 0));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        POSTGRESQL | 57P03 | 0     | starting                                        | UNAVAILABLE
        POSTGRESQL | 53300 | 0     | full                                            | NO_FAILOVER
        POSTGRESQL | 28P01 | 0     | user 'shutting down'                            | NO_FAILOVER
        POSTGRESQL | 08006 | 0     | The hostname could not be verified              | NO_FAILOVER
        POSTGRESQL | 08001 | 0     | a translated message                            | WRONG_ROLE
        POSTGRESQL | 08P01 | 0     | server login has been failing                   | UNAVAILABLE
        POSTGRESQL | 08P01 | 0     | server login has been failing: too many clients | NO_FAILOVER
        POSTGRESQL | 08P01 | 0     | no more connections allowed                     | NO_FAILOVER
        MYSQL      | HY000 | 3032  | offline                                         | UNAVAILABLE
        MYSQL      | 08S01 | 1047  | not yet in its cluster                          | UNAVAILABLE
        MYSQL      | 08S01 | 1040  | full                                            | NO_FAILOVER
        MYSQL      | 08001 | 0     | Public Key Retrieval is not allowed             | NO_FAILOVER
        MYSQL      | HY000 | 1033  | a number that is Oracle's too                   | NO_FAILOVER
        SQL_SERVER | S0001 | 976   | not readable                                    | WRONG_ROLE
        SQL_SERVER | S0001 | 978   | only readable                                   | WRONG_ROLE
        SQL_SERVER | S0001 | 983   | resolving                                       | UNAVAILABLE
        SQL_SERVER | 08001 | 18456 | Login failed                                    | NO_FAILOVER
        ORACLE     | 66000 | 12528 | blocking                                        | UNAVAILABLE
        ORACLE     | 08006 | 12516 | no handler                                      | NO_FAILOVER
        ORACLE     | 72000 | 1017  | invalid credential                              | NO_FAILOVER
        """)
    void aRefusedLoginFailsOverOnlyForEvidenceAgainstTheServer(
            Database database, String state, int code, String message, LoginFailure expected) {
        assertThat(classify(database, new SQLException(message, state, code))).isEqualTo(expected);
    }

    @Test
    void theCauseDecidesWhereTheStateOnlySaysThatNoConnectionWasMade() {
        assertThat(withCause(new EOFException())).isEqualTo(LoginFailure.UNAVAILABLE);
        assertThat(withCause(new Exception("Server shutdown in progress"))).isEqualTo(LoginFailure.UNAVAILABLE);
        assertThat(withCause(new Exception("Access denied for user"))).isEqualTo(LoginFailure.NO_FAILOVER);
        assertThat(withCause(new FileNotFoundException("root.crt"))).isEqualTo(LoginFailure.NO_FAILOVER);
        assertThat(withCause(new SSLHandshakeException("bad").initCause(new SocketException())))
                .isEqualTo(LoginFailure.NO_FAILOVER);
    }

    private static LoginFailure withCause(Throwable cause) {
        return classify(Database.MYSQL, new SQLException("Could not connect", "08001", cause));
    }

    @ParameterizedTest
    @CsvSource(textBlock = """
        postgresql, 25006, 0,     true
        mysql,      HY000, 1290,  true
        mariadb,    HY000, 1874,  true
        mysql,      HY000, 3906,  false
        sqlserver,  S0002, 3906,  true
        mssql,      S0002, 16000, false
        oracle,     72000, 16000, true
        oracle,     HY000, 1874,  false
        """)
    void aReadOnlyErrorIsKnownByItsVendorsNumber(String driver, String state, int code, boolean readOnly) {
        assertThat(SqlError.of(Database.of(driver::equals), state, code).isReadOnly())
                .isEqualTo(readOnly);
    }
}
