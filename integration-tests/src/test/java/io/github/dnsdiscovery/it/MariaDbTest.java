package io.github.dnsdiscovery.it;

import java.io.IOException;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.testcontainers.junit.jupiter.Container;
import org.testcontainers.junit.jupiter.Testcontainers;

@Testcontainers(disabledWithoutDocker = true)
@EnabledOnOs(OS.LINUX)
class MariaDbTest extends JdbcContract {
    private static final int PORT = FreePorts.next();

    @Container
    static final Databases DATABASES = new Databases();

    MariaDbTest() {
        super(PORT);
    }

    @BeforeAll
    static void startBoth() {
        startBoth(DATABASES, PORT);
    }

    static void startBoth(Databases databases, int port) {
        Databases.BY_NAME.forEach((name, address) -> {
            String options = "--no-defaults --datadir=/work/" + name + " --skip-name-resolve --innodb-log-file-size=4M";
            databases.sh("""
                mariadb-install-db %1$s --force --auth-root-authentication-method=normal
                mariadbd %1$s --socket=/work/%2$s.sock --bind-address=%3$s --port=%4$d --report-host=%2$s \\
                  --ssl-cert=/work/server.crt --ssl-key=/work/server.key >%2$s.log 2>&1 &
                """.formatted(options, name, address, port));
            databases.awaitSuccess(
                    "mariadb -S " + name
                            + ".sock -u root -e 'create database shop; create table shop.t (i int); create user app; grant all on shop.* to app'");
        });
    }

    @Override
    String url() throws IOException {
        return "jdbc:mariadb://db.discovered/shop?sslMode=verify-full&serverSslCert="
                + Certificate.SERVERS.saveIn(folder);
    }

    @Override
    String write() {
        return "insert into t values (1) returning @@report_host";
    }

    @Override
    String longQuery() {
        return "select sleep(600)";
    }

    /** Does nothing, because the two servers do not replicate and both accept writes. */
    @Override
    void promoteSecond() {}
}
