package io.github.dnsdiscovery.spring.internal.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.mockito.AdditionalAnswers.delegatesTo;
import static org.mockito.Mockito.mock;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import com.zaxxer.hikari.HikariPoolMXBean;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.autoconfigure.DiscoveryJdbcAutoConfiguration;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import io.github.dnsdiscovery.spring.testing.SilentPort;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.lang.reflect.Proxy;
import java.net.ConnectException;
import java.net.URL;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import javax.sql.DataSource;
import org.h2.tools.Server;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.autoconfigure.jdbc.DataSourceAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.jdbc.datasource.LazyConnectionDataSourceProxy;
import org.springframework.jdbc.datasource.SimpleDriverDataSource;
import org.springframework.jdbc.datasource.lookup.AbstractRoutingDataSource;

/** Routes JDBC to H2 servers over TCP. The module integration-tests covers PostgreSQL and MariaDB. */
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

    private static <T extends HikariConfig> T withServiceUrl(T config) {
        config.setJdbcUrl(URL);
        config.setUsername("sa");
        config.setMinimumIdle(0);
        return config;
    }

    @Test
    void afterADnsChangeAnOpenTransactionFinishesAndNewOnesGoToTheNewHost() {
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

    /**
     * Runs a test's action once while a connection is being opened: in the driver, or in the pool's first statement.
     */
    public static class InterceptingDriver extends org.h2.Driver {
        static final Map<String, Runnable> NEXT_ACTIONS = new ConcurrentHashMap<>();

        public static void runAction(String step) {
            Optional.ofNullable(NEXT_ACTIONS.remove(step)).ifPresent(Runnable::run);
        }

        @Override
        public Connection connect(String url, Properties properties) throws SQLException {
            runAction("connect");
            return super.connect(url, properties);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"connect", "set-up"})
    void aConnectionThatIsBeingOpenedDuringADnsChangeIsNeverBorrowed(String step) {
        runner.withPropertyValues(
                        "spring.datasource.driver-class-name=" + InterceptingDriver.class.getName(),
                        "spring.datasource.hikari.connection-init-sql=create alias if not exists intercept for '"
                                + InterceptingDriver.class.getName() + ".runAction'; call intercept('set-up')")
                .run(context -> {
                    DataSource pool = context.getBean(DataSource.class);
                    try (Connection borrowed = pool.getConnection()) {
                        InterceptingDriver.NEXT_ACTIONS.put(
                                step, () -> zone.move(db(context), srv(0, 1, second.getPort())));
                        assertConnectsTo(pool, second);
                        assertThat(borrowed.isClosed()).isFalse();
                    }
                });
    }

    /** HikariCP shows a caller only the pool's last failure, which a failed validation overwrites. */
    @Test
    void anOutageReachesTheCallerEvenIfAValidationFailsAfterTheFirstConnect() {
        runner.withSystemProperties("com.zaxxer.hikari.aliveBypassWindowMs=-1")
                .withPropertyValues(
                        "spring.datasource.driver-class-name=" + InterceptingDriver.class.getName(),
                        "spring.datasource.hikari.connection-test-query=select 1",
                        "spring.datasource.hikari.connection-timeout=8000")
                .run(context -> {
                    DataSource pool = context.getBean(DataSource.class);
                    Connection borrowed = pool.getConnection();
                    int port = first.getPort();
                    first.stop();
                    // The dead connection is returned, and so validated, during the pool's second attempt to connect.
                    FutureTask<?> giveBack = new FutureTask<>(() -> {
                        borrowed.close();
                        return null;
                    });
                    InterceptingDriver.NEXT_ACTIONS.put(
                            "connect", () -> InterceptingDriver.NEXT_ACTIONS.put("connect", giveBack));

                    assertThatThrownBy(pool::getConnection)
                            .hasRootCauseInstanceOf(ConnectException.class)
                            .cause()
                            .hasMessageContaining("127.0.0.1:" + port);
                    assertThat(giveBack).succeedsWithin(Duration.ZERO);
                });
    }

    @Test
    void aNewWeightOrAnAddedEndpointEvictsNoConnection() {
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
            runner.withPropertyValues("discovery.services.db.failover-after=0s").run(context -> {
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
    static class CustomDataSources {
        @Bean
        HikariConfig config() {
            return withServiceUrl(new HikariConfig());
        }

        @Bean
        DataSource fromConfig(HikariConfig config) {
            return new HikariDataSource(config);
        }

        @Bean
        DataSource eager() {
            return new HikariDataSource(withServiceUrl(new HikariConfig()));
        }

        @Bean
        DataSource behindAnotherLibrary() {
            HikariDataSource pool = withServiceUrl(new HikariDataSource());
            pool.setDriverClassName("org.h2.Driver");
            return (DataSource) Proxy.newProxyInstance(
                    getClass().getClassLoader(),
                    new Class<?>[] {DataSource.class},
                    (self, method, arguments) -> method.invoke(pool, arguments));
        }

        @Bean
        DataSource byDriverManager() {
            return new DriverManagerDataSource(URL, "sa", "");
        }

        @Bean
        DataSource wrapped() {
            return new LazyConnectionDataSourceProxy(withServiceUrl(new HikariDataSource()));
        }

        @Bean
        DataSource routed() {
            AbstractRoutingDataSource router = new AbstractRoutingDataSource() {
                @Override
                protected Object determineCurrentLookupKey() {
                    return "a";
                }
            };
            router.setTargetDataSources(Map.of("a", withServiceUrl(new HikariDataSource())));
            return router;
        }

        @Bean
        DataSource unpooled() {
            return new SimpleDriverDataSource(new org.h2.Driver(), URL, "sa", "");
        }
    }

    @Test
    void customDataSourcesAreRouted() {
        runner.withUserConfiguration(CustomDataSources.class).run(context -> {
            Collection<DataSource> sources =
                    context.getBeansOfType(DataSource.class).values();
            assertThat(sources).hasSize(7);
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
                                context.getBean(HikariDataSource.class).getDriverClassName())
                        .isEqualTo("org.h2.Driver"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        spring.datasource.url=jdbc:h2:tcp://bd.discovered/x | Declared services: db
        spring.datasource.type=org.h2.jdbcx.JdbcDataSource | JdbcDataSource cannot follow db.discovered
        spring.datasource.hikari.data-source-class-name=org.h2.jdbcx.JdbcDataSource | dataSourceClassName cannot follow db.discovered
        """)
    void anUnsupportedDataSourceStopsStartUp(String setting, String reason) {
        runner.withPropertyValues(setting)
                .run(context -> assertThat(context).getFailure().hasStackTraceContaining(reason));
    }

    @Test
    void aPoolThatHasStartedWithTheRealDriverIsRejectedWithAdvice() {
        HikariConfig config = withServiceUrl(new HikariConfig());
        config.setInitializationFailTimeout(-1);
        config.setDriverClassName("org.h2.Driver");
        try (HikariDataSource started = new HikariDataSource(config)) {
            runner.withBean(DataSource.class, () -> started)
                    .run(context ->
                            assertThat(context).getFailure().hasMessageContaining("Leave setDriverClassName out"));
        }
    }

    @Test
    void aCopyOfAPoolsSettingsConnectsToItsOwnUrl() {
        runner.run(context -> {
            HikariConfig copy = new HikariConfig();
            context.getBean(HikariDataSource.class).copyStateTo(copy);
            copy.setJdbcUrl("jdbc:h2:mem:audit");

            try (HikariDataSource audit = new HikariDataSource(copy);
                    Connection connection = audit.getConnection()) {
                assertThat(connection.getCatalog()).isEqualTo("AUDIT");
            }
        });
    }

    @Test
    void aDnsChangeEvictsOnlyTheConnectionsToTheRemovedAddress() {
        runner.run(context -> {
            DataSource pool = context.getBean(DataSource.class);
            Connection toFirst = pool.getConnection();
            zone.move(db(context), srv(0, 0, first.getPort()), srv(0, 65535, second.getPort()));
            Connection kept = physical(pool);
            Connection evicted = toFirst.unwrap(org.h2.jdbc.JdbcConnection.class);
            toFirst.close();

            zone.move(db(context), srv(0, 1, second.getPort()));

            assertThat(physical(pool)).isSameAs(kept);
            await().until(evicted::isClosed);
        });
    }

    @Test
    void aPoolThatIsNotABeanIsRouted() {
        runner.run(context -> {
            try (HikariDataSource pool = new HikariDataSource(withServiceUrl(new HikariConfig()))) {
                JdbcTemplate jdbc = new JdbcTemplate(pool);
                jdbc.execute("select 1");

                zone.move(db(context), srv(0, 1, second.getPort()));
                jdbc.execute("select 1");

                assertConnectsTo(pool, second);
            }
        });
    }

    @Test
    void twoContextsKeepTheirServicesApart() {
        try (LiveZone other = new LiveZone(srv(0, 1, second.getPort()))) {
            runner.withUserConfiguration(CustomDataSources.class)
                    .run(one -> runner.withUserConfiguration(CustomDataSources.class)
                            .withPropertyValues(other.settings())
                            .run(two -> {
                                for (String name :
                                        List.of("fromConfig", "eager", "wrapped", "behindAnotherLibrary", "unpooled")) {
                                    assertConnectsTo(one.getBean(name, DataSource.class), first);
                                    assertConnectsTo(two.getBean(name, DataSource.class), second);
                                }
                                assertThatThrownBy(one.getBean("byDriverManager", DataSource.class)::getConnection)
                                        .hasMessageContaining("Several application contexts");
                            }));
        }
    }

    @Test
    void aPoolThatAnotherPostProcessorDependsOnIsRouted() {
        runner.withUserConfiguration(PostProcessorWithDataSource.class)
                .run(context -> assertConnectsTo(context.getBean(DataSource.class), first));
    }

    @Configuration(proxyBeanMethods = false)
    static class PostProcessorWithDataSource {
        @Bean
        static BeanPostProcessor security(DataSource users) {
            return new BeanPostProcessor() {};
        }
    }

    @Test
    void anUnrelatedDriverStaysRegisteredAndOursAcceptsNoOtherUrl() throws SQLException {
        Driver otherDriver = mock(Driver.class);
        AtomicInteger deregistered = new AtomicInteger();
        DriverManager.registerDriver(otherDriver, deregistered::incrementAndGet);
        try {
            runner.run(context -> {
                assertConnectsTo(context.getBean(DataSource.class), first);
                assertThat(deregistered).hasValue(0);
                assertThat(DriverManager.getDriver(URL)).isInstanceOf(DiscoveredDriver.class);
                for (Driver driver : DriverManager.drivers().toList()) {
                    assertThat(driver.acceptsURL("jdbc:other://host/shop")).isFalse();
                }
            });
        } finally {
            DriverManager.deregisterDriver(otherDriver);
        }
    }

    @Test
    void aConnectionThatIsDroppedUnclosedIsCollected() {
        runner.run(context -> {
            WeakReference<Connection> dropped = new WeakReference<>(DriverManager.getConnection(URL, "sa", ""));

            await().until(() -> {
                System.gc();
                return dropped.refersTo(null);
            });
        });
    }

    /** Stands for a version of HikariCP whose private fields have changed. */
    static class PoolWithOtherFields extends HikariDataSource {
        @Override
        public HikariPoolMXBean getHikariPoolMXBean() {
            HikariPoolMXBean real = super.getHikariPoolMXBean();
            return real == null ? null : mock(HikariPoolMXBean.class, delegatesTo(real));
        }
    }

    @Test
    void withoutHikarisPrivateFieldsADnsChangeEvictsOnlyThePoolsOfThatService() {
        HikariDataSource unrelated = withServiceUrl(new PoolWithOtherFields());
        unrelated.setJdbcUrl(URL.replace("db.discovered", "other.discovered"));
        HikariDataSource unused = withServiceUrl(new PoolWithOtherFields());
        HikariDataSource used = withServiceUrl(new PoolWithOtherFields());
        runner.withPropertyValues("discovery.services.other.uri=dns://node.example.com:" + second.getPort())
                .withBean("unrelated", DataSource.class, () -> unrelated)
                .withBean("unused", DataSource.class, () -> unused)
                .withBean("used", DataSource.class, () -> used)
                .run(context -> {
                    Connection kept = physical(unrelated);
                    unused.evictConnection(unused.getConnection());
                    Connection evicted = physical(used);

                    zone.move(db(context), srv(0, 1, second.getPort()));

                    await().until(evicted::isClosed);
                    assertThat(physical(unrelated)).isSameAs(kept);
                });
    }
}
