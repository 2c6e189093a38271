package io.github.dnsdiscovery.spring.internal.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.autoconfigure.DiscoveryJdbcAutoConfiguration;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import io.github.dnsdiscovery.spring.testing.SilentPort;
import java.io.IOException;
import java.net.URL;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Collection;
import java.util.Map;
import javax.sql.DataSource;
import org.h2.tools.Server;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.autoconfigure.jdbc.DataSourceAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.jdbc.datasource.LazyConnectionDataSourceProxy;
import org.springframework.jdbc.datasource.SimpleDriverDataSource;
import org.springframework.jdbc.datasource.lookup.AbstractRoutingDataSource;

/** On H2 over TCP; integration-tests has PostgreSQL and MariaDB. */
class JdbcRoutingTest {
    private static final String URL = "jdbc:h2:tcp://db.discovered/mem:shop;DB_CLOSE_DELAY=-1";

    static {
        System.setProperty("h2.bindAddress", "127.0.0.1");
    }

    @AutoClose("stop")
    final Server first = start();

    @AutoClose("stop")
    final Server second = start();

    @AutoClose
    final LiveZone zone = new LiveZone(srv(0, 1, first.getPort()));

    final ApplicationContextRunner runner = zone.runner(
                    DiscoveryJdbcAutoConfiguration.class, DataSourceAutoConfiguration.class)
            .withPropertyValues(
                    "discovery.services.db.uri=srv://db.example.com",
                    "discovery.services.db.resolve-addresses=true",
                    "spring.datasource.url=" + URL,
                    "spring.datasource.username=sa",
                    "spring.datasource.hikari.minimum-idle=0");

    private static Server start() {
        try {
            return Server.createTcpServer("-tcpPort", "0", "-ifNotExists", "-tcpDaemon")
                    .start();
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
    }

    private static String srv(int priority, int weight, int port) {
        return "db SRV " + priority + " " + weight + " " + port + " node\nnode A 127.0.0.1";
    }

    private static DiscoveredService db(ApplicationContext context) {
        return context.getBean(DiscoveredServices.class).get("db");
    }

    private static void assertConnectsTo(DataSource source, Server server) throws SQLException {
        try (Connection connection = source.getConnection()) {
            assertThat(connection.getMetaData().getURL()).contains(":" + server.getPort() + "/");
        }
    }

    private static Connection physical(DataSource source) throws SQLException {
        try (Connection connection = source.getConnection()) {
            return connection.unwrap(org.h2.jdbc.JdbcConnection.class);
        }
    }

    private static <T extends HikariConfig> T named(T config) {
        config.setJdbcUrl(URL);
        config.setUsername("sa");
        config.setMinimumIdle(0);
        return config;
    }

    @Test
    void aMoveLetsAnOpenTransactionFinishAndSendsNoNewOneToTheOldHost() {
        runner.run(context -> {
            HikariDataSource pool = context.getBean(HikariDataSource.class);
            try (Connection open = pool.getConnection()) {
                open.setAutoCommit(false);
                assertConnectsTo(pool, first);
                zone.move(db(context), srv(0, 1, second.getPort()), srv(1, 1, first.getPort()));
                assertConnectsTo(pool, second);
                assertThat(open.createStatement().execute("select 1")).isTrue();
                open.commit();
            }
            assertConnectsTo(pool, second);
        });
    }

    @Test
    void aNewWeightOrAnotherEndpointMovesNothing() {
        runner.run(context -> {
            DataSource pool = context.getBean(DataSource.class);
            Connection before = physical(pool);
            zone.move(db(context), srv(0, 5, first.getPort()));
            zone.move(db(context), srv(0, 5, first.getPort()), srv(0, 1, second.getPort()));
            assertThat(physical(pool)).isSameAs(before);
        });
    }

    @Test
    void aRefusingAndASilentEndpointAreEjected() throws IOException {
        int refusing = first.getPort();
        first.stop();
        try (SilentPort silent = new SilentPort()) {
            zone.publish(srv(0, 1, refusing), srv(1, 1, silent.port()), srv(2, 1, second.getPort()));
            runner.run(context -> {
                assertConnectsTo(context.getBean(DataSource.class), second);
                assertThat(db(context).select().port()).isEqualTo(second.getPort());
            });
        }
    }

    @Test
    void aWrongPasswordEjectsNothingAndIsReportedAsItIs() throws SQLException {
        DriverManager.getConnection(URL.replace("db.discovered", "127.0.0.1:" + first.getPort()), "sa", "")
                .close();
        zone.publish(srv(0, 1, first.getPort()), srv(1, 1, second.getPort()));
        runner.withPropertyValues("spring.datasource.password=wrong").run(context -> {
            assertThatThrownBy(context.getBean(DataSource.class)::getConnection)
                    .hasMessageContaining("Wrong user name or password");
            assertThat(db(context).select().port()).isEqualTo(first.getPort());
        });
    }

    @Configuration(proxyBeanMethods = false)
    static class OwnPools {
        @Bean
        HikariConfig config() {
            return named(new HikariConfig());
        }

        @Bean
        DataSource fromConfig(HikariConfig config) {
            return new HikariDataSource(config);
        }

        @Bean
        DataSource wrapped() {
            return new LazyConnectionDataSourceProxy(named(new HikariDataSource()));
        }

        @Bean
        DataSource routed() {
            AbstractRoutingDataSource router = new AbstractRoutingDataSource() {
                @Override
                protected Object determineCurrentLookupKey() {
                    return "a";
                }
            };
            router.setTargetDataSources(Map.of("a", named(new HikariDataSource())));
            return router;
        }

        @Bean
        DataSource unpooled() {
            return new SimpleDriverDataSource(new org.h2.Driver(), URL, "sa", "");
        }
    }

    @Test
    void theApplicationsOwnDataSourcesFollowToo() {
        runner.withUserConfiguration(OwnPools.class).run(context -> {
            Collection<DataSource> sources =
                    context.getBeansOfType(DataSource.class).values();
            assertThat(sources).hasSize(4);
            for (DataSource source : sources) {
                assertConnectsTo(source, first);
            }
            zone.move(db(context), srv(0, 1, second.getPort()));
            for (DataSource source : sources) {
                assertConnectsTo(source, second);
            }
        });
    }

    @Test
    void aPoolForAnotherHostIsUntouched() {
        runner.withPropertyValues("spring.datasource.url=jdbc:h2:mem:other")
                .run(context -> assertThat(
                                context.getBean(HikariDataSource.class).getDataSource())
                        .isNull());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        spring.datasource.url=jdbc:h2:tcp://bd.discovered/x | is not declared: use one of db
        spring.datasource.type=org.springframework.jdbc.datasource.DriverManagerDataSource | DriverManagerDataSource cannot follow db.discovered
        spring.datasource.hikari.data-source-class-name=org.h2.jdbcx.JdbcDataSource | dataSourceClassName cannot follow db.discovered
        spring.r2dbc.url=r2dbc:postgresql://db.discovered/shop | spring.r2dbc.url names db.discovered
        """)
    void whatCannotFollowIsRefusedAtStartUp(String setting, String reason) {
        runner.withPropertyValues(setting)
                .run(context -> assertThat(context).getFailure().hasStackTraceContaining(reason));
    }

    @Test
    void aPoolThatHasStartedIsRefusedWithTheCure() {
        HikariConfig config = named(new HikariConfig());
        config.setInitializationFailTimeout(-1);
        try (HikariDataSource started = new HikariDataSource(config)) {
            runner.withBean(DataSource.class, () -> started)
                    .run(context ->
                            assertThat(context).getFailure().hasMessageContaining("make the HikariConfig a bean"));
        }
    }
}
