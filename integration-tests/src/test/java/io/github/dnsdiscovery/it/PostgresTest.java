package io.github.dnsdiscovery.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariDataSource;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.jdbc.core.JdbcTemplate;
import org.testcontainers.junit.jupiter.Container;
import org.testcontainers.junit.jupiter.Testcontainers;

@Testcontainers(disabledWithoutDocker = true)
@EnabledOnOs(OS.LINUX)
class PostgresTest extends JdbcContract {
    @Container
    static final Databases DATABASES = new Databases();

    PostgresTest() {
        super(FreePorts.next());
    }

    @BeforeAll
    static void initialize() {
        DATABASES.sh(
                "initdb -N -A trust -U app -D first; echo 'host all all all trust\nhost replication all all trust' >>first/pg_hba.conf");
    }

    @BeforeEach
    void startPrimaryAndStandby() {
        DATABASES.sh("""
            start() {
              pg_ctl -s -w -D $1 -l $1.log start -o "-k '' -h $2 -p %1$d -c cluster_name=$1 -c fsync=off -c ssl=on -c ssl_cert_file=/work/server.crt -c ssl_key_file=/work/server.key"
            }
            start first %2$s
            psql -qh %2$s -p %1$d -U app postgres -c 'drop schema public cascade; create schema public; create table t (i int)'
            rm -rf second; pg_basebackup -h %2$s -p %1$d -U app -D second -R -N -c fast
            start second %3$s
            """.formatted(port, Databases.FIRST, Databases.SECOND));
    }

    @AfterEach
    void stop() {
        DATABASES.sh("pg_ctl -D second stop -m fast; pg_ctl -D first stop -m fast");
    }

    @Override
    String url() throws IOException {
        return "jdbc:postgresql://db.discovered/postgres?sslmode=verify-full&sslrootcert="
                + Certificate.SERVERS.saveIn(folder);
    }

    @Override
    String write() {
        return "insert into t values (1) returning current_setting('cluster_name')";
    }

    @Override
    String longQuery() {
        return "select pg_sleep(600)";
    }

    @Override
    void promoteSecond() {
        DATABASES.sh("pg_ctl -w -D second promote");
    }

    @Test
    void theUrlCanAskForWhicheverEndpointIsThePrimary() throws IOException {
        try (Application application =
                new Application(folder, "writer A " + Databases.FIRST, "writer A " + Databases.SECOND)) {
            start(
                    application,
                    "discovery.services.db.uri=dns://writer.example.com.:" + port,
                    "spring.datasource.hikari.data-source-properties.targetServerType=primary");
            for (int i = 0; i < 10; i++) {
                assertThat(writes(application)).containsExactly("first");
                application.bean(HikariDataSource.class).getHikariPoolMXBean().softEvictConnections();
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"flyway, pool", "flyway, user", "flyway, url", "liquibase, pool", "liquibase, user", "liquibase, url"})
    void aMigrationRunsThroughThePoolOrWithSettingsOfItsOwn(String tool, String own) throws IOException {
        List<String> settings = new ArrayList<>(List.of(
                SRV,
                ADDRESSES,
                "spring." + tool + ".enabled=true",
                "spring.flyway.baseline-on-migrate=true",
                "spring.flyway.baseline-version=0",
                "spring.liquibase.change-log=classpath:db/changelog.sql",
                "spring.liquibase.analytics-enabled=false"));
        if (!own.equals("pool")) {
            settings.add("spring." + tool + ".user=app");
        }
        if (own.equals("url")) {
            settings.add("spring." + tool + ".url=" + url());
        }
        try (Application application = new Application(folder, srv("writer", Databases.FIRST))) {
            start(application, settings.toArray(String[]::new));
            assertThat(application
                            .bean(JdbcTemplate.class)
                            .queryForObject("select count(*) from by_" + tool, Integer.class))
                    .isZero();
        }
    }
}
