package io.github.dnsdiscovery.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.r2dbc.pool.ConnectionPool;
import io.r2dbc.pool.ConnectionPoolConfiguration;
import io.r2dbc.pool.PoolingConnectionFactoryProvider;
import io.r2dbc.postgresql.PostgresqlConnectionFactory;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.Option;
import io.r2dbc.spi.Wrapped;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import javax.management.ObjectName;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.r2dbc.ConnectionFactoryBuilder;
import org.springframework.boot.r2dbc.ConnectionFactoryDecorator;
import org.springframework.boot.r2dbc.autoconfigure.R2dbcAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Scope;
import org.springframework.context.annotation.ScopedProxyMode;
import org.springframework.core.NestedExceptionUtils;
import reactor.core.publisher.Mono;

/** Tests which R2DBC settings are routed or rejected at start-up. These tests need the drivers, but no server. */
class R2dbcSettingsTest {
    private static final String URL = "r2dbc:postgresql://app:s3cret@db.discovered/shop";

    @TempDir
    Path folder;

    private Application application;

    static class DriverFactoryBean {
        @Bean
        ConnectionFactory own() {
            return ConnectionFactories.get(URL);
        }
    }

    static class CustomPool {
        @Bean
        ConnectionFactory own() {
            return new ConnectionPool(ConnectionPoolConfiguration.builder(
                            ConnectionFactoryBuilder.withUrl(URL).build())
                    .build());
        }
    }

    static class DecoratedPool {
        @Bean
        ConnectionFactory own(List<ConnectionFactoryDecorator> decorators) {
            return new ConnectionPool(ConnectionPoolConfiguration.builder(ConnectionFactoryBuilder.withUrl(URL)
                            .decorators(decorators)
                            .build())
                    .build());
        }
    }

    static class FromBuilder {
        @Bean
        ConnectionFactory own() {
            return ConnectionFactoryBuilder.withUrl(URL).build();
        }
    }

    static class PerRequest {
        @Bean(defaultCandidate = false)
        @Scope(value = "request", proxyMode = ScopedProxyMode.INTERFACES)
        ConnectionFactory own() {
            throw new IllegalStateException("There is no request");
        }
    }

    @BeforeEach
    void publishAServerThatRefuses() throws IOException {
        application = new Application(folder, "_db._tcp SRV 0 0 " + FreePorts.next() + " node", "node A 127.0.0.1");
    }

    @AfterEach
    void close() {
        application.close();
    }

    private ConnectionFactory start(String url, Class<?>... beans) {
        return application
                .start(
                        Stream.concat(Stream.of(Application.WithoutDatabase.class), Stream.of(beans))
                                .toList(),
                        "discovery.services.db.uri=srv://_db._tcp.example.com.",
                        "spring.autoconfigure.exclude=org.springframework.boot.r2dbc.autoconfigure.R2dbcProxyAutoConfiguration",
                        "logging.level.org.springframework.boot=off",
                        "spring.r2dbc.url=" + url)
                .bean(ConnectionFactory.class);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        r2dbc:postgresql://app:s3cret@bd.discovered/shop | no such service is declared
        r2dbcs:proxy:postgresql://app:s3cret@db.discovered/shop | it would check the address
        r2dbc:mariadb://app:s3cret@db.discovered/shop?sslMode=trust | cannot follow db.discovered. With TLS
        r2dbc:mariadb:sequential://app:s3cret@db.discovered/shop | no haMode
        r2dbc:postgresql:failover://app:s3cret@node.example.com,db.discovered/shop | no other host
        r2dbc:postgresql://app:s3cret@db.discovered/shop?targetServerType=leader | Set targetServerType to
        r2dbc:proxy:pool:postgresql://app:s3cret@db.discovered/shop | Put the pool first
        """)
    void anUnsupportedUrlStopsStartUp(String url, String reason) {
        assertThat(NestedExceptionUtils.getMostSpecificCause(catchThrowable(() -> start(url))))
                .hasMessageContaining(reason)
                .hasMessageNotContaining("s3cret");
    }

    @ParameterizedTest
    @ValueSource(classes = {DriverFactoryBean.class, CustomPool.class})
    void anUnsupportedBeanIsRejectedWithAdvice(Class<?> beans) {
        assertThatThrownBy(() -> start(URL, beans))
                .rootCause()
                .hasMessageContaining("'own' cannot follow db.discovered")
                .hasMessageContaining(".decorators(decorators)")
                .hasMessageNotContaining("s3cret");
    }

    @Test
    void scriptsWithASeparateLoginAreRejectedWithAdvice() {
        assertThatThrownBy(() -> application.start(
                        List.of(Application.WithoutDatabase.class),
                        "discovery.services.db.uri=srv://_db._tcp.example.com.",
                        "logging.level.org.springframework.boot=off",
                        "spring.r2dbc.url=" + URL,
                        "spring.autoconfigure.exclude=",
                        "spring.sql.init.mode=always",
                        "spring.sql.init.username=owner",
                        "spring.sql.init.password=s3cret"))
                .rootCause()
                .hasMessageContaining("spring.sql.init cannot follow db.discovered. Leave out")
                .hasMessageNotContaining("s3cret");
    }

    @ParameterizedTest
    @ValueSource(classes = {DecoratedPool.class, FromBuilder.class})
    void aBeanFromBootsBuilderIsRouted(Class<?> beans) {
        ConnectionFactory factory = start(URL, beans);

        assertThatThrownBy(() -> Mono.from(factory.create()).block())
                .hasMessageContaining("Cannot connect to any endpoint of service db");
    }

    @Test
    void aFactoryThatNamesNoServiceIsLeftAlone() {
        ConnectionPool pool = (ConnectionPool) start("r2dbc:postgresql://app@db.discovered.example.com/shop");

        assertThat(((Wrapped<?>) pool.unwrap()).unwrap()).isInstanceOf(PostgresqlConnectionFactory.class);
    }

    @Test
    void aScopedFactoryIsNotMadeAtStartUp() {
        assertThat(start(URL, PerRequest.class)).isInstanceOf(ConnectionPool.class);
    }

    @Test
    void thePoolOfAUrlKeepsItsSettingsAndEndsWithTheApplication() throws Exception {
        ConnectionPool pool = (ConnectionPool)
                start(URL.replace("r2dbc:", "r2dbc:pool:") + "?maxSize=17&registerJmx=true&poolName=shop");

        assertThat(ManagementFactory.getPlatformMBeanServer()
                        .getAttribute(
                                new ObjectName("io.r2dbc.pool:type=ConnectionPool,name=shop"), "MaxAllocatedSize"))
                .isEqualTo(17);
        application.close();
        assertThat(pool.isDisposed()).isTrue();
    }

    /** The pool's options are copied by name, so one that a new version adds would be dropped silently. */
    @Test
    void thePoolHasNoOptionsBeyondTheSixteenThatAreCopied() {
        assertThat(PoolingConnectionFactoryProvider.class.getFields())
                .filteredOn(field -> field.getType() == Option.class)
                .hasSize(16);
    }

    @ImportAutoConfiguration(R2dbcAutoConfiguration.class)
    static class Slice {}

    /** A slice such as {@code @DataR2dbcTest} turns auto-configuration off, and imports what it needs. */
    @Test
    void aTestSliceIsRouted() {
        ConnectionFactory factory = application
                .start(
                        List.of(Slice.class),
                        "spring.boot.enableautoconfiguration=false",
                        "spring.autoconfigure.exclude=",
                        "discovery.services.db.uri=srv://_db._tcp.example.com.",
                        "spring.r2dbc.url=" + URL)
                .bean(ConnectionFactory.class);

        // Checked first, since a factory that does not follow the service would ask the machine's resolver.
        assertThat(((Wrapped<?>) ((ConnectionPool) factory).unwrap()).unwrap())
                .isNotInstanceOf(PostgresqlConnectionFactory.class);
        assertThatThrownBy(() -> Mono.from(factory.create()).block())
                .hasStackTraceContaining("Cannot connect to any endpoint of service db");
    }
}
