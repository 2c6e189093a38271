package io.github.dnsdiscovery.it;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.r2dbc.postgresql.api.Notification;
import io.r2dbc.postgresql.api.PostgresqlConnection;
import io.r2dbc.postgresql.api.PostgresqlResult;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.Option;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.Wrapped;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SNIMatcher;
import javax.net.ssl.SNIServerName;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.StandardConstants;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.r2dbc.ConnectionFactoryDecorator;
import org.springframework.boot.r2dbc.autoconfigure.ConnectionFactoryOptionsBuilderCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.r2dbc.connection.DelegatingConnectionFactory;
import org.springframework.r2dbc.core.DatabaseClient;
import org.testcontainers.junit.jupiter.Container;
import org.testcontainers.junit.jupiter.Testcontainers;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Tests PostgreSQL's R2DBC driver under Boot's pool. */
@Testcontainers(disabledWithoutDocker = true)
class R2dbcPostgresFailoverTest extends R2dbcFailoverContract {
    private static final int PORT = FreePorts.next();

    @Container
    static final Databases DATABASES = new Databases();

    static class PasswordStoreIsDown {
        @Bean
        ConnectionFactoryOptionsBuilderCustomizer password() {
            return options ->
                    options.option(Option.valueOf("password"), Mono.error(new ConnectException("The vault refused")));
        }
    }

    static class CustomizesEachConnection {
        @Bean
        ConnectionFactoryDecorator tenant() {
            return given -> new DelegatingConnectionFactory(given) {
                @Override
                public Mono<? extends Connection> create() {
                    return super.create()
                            .delayUntil(made -> Flux.from(made.createStatement("set search_path = tenant, public")
                                            .execute())
                                    .flatMap(Result::getRowsUpdated));
                }
            };
        }
    }

    /** Hides {@code Lifecycle} from the pool, which therefore announces no acquisition or release. */
    static class WrapsEachConnection extends CustomizesEachConnection {
        @Bean
        ConnectionFactoryDecorator wrapper() {
            return given -> new DelegatingConnectionFactory(given) {
                @Override
                public Mono<Connection> create() {
                    return super.create().map(made -> (Connection) Proxy.newProxyInstance(
                            Connection.class.getClassLoader(),
                            new Class<?>[] {Connection.class},
                            (self, method, arguments) -> method.invoke(made, arguments)));
                }
            };
        }
    }

    R2dbcPostgresFailoverTest() {
        super(Pooling.BOOT);
    }

    @BeforeAll
    static void startBoth() {
        DATABASES.startPostgresPrimaries(PORT);
    }

    private static String onFirst(String sql) {
        return DATABASES.sh("psql -Ath %s -p %d -U app postgres -c \"%s\"".formatted(Databases.FIRST, PORT, sql));
    }

    @AfterEach
    void promoteFirst() {
        DATABASES.setFirstPostgresReadOnly(false);
    }

    @Override
    void demoteFirst() {
        DATABASES.setFirstPostgresReadOnly(true);
    }

    @Override
    InetSocketAddress server(String name) {
        return new InetSocketAddress(Databases.BY_NAME.get(name), PORT);
    }

    @Override
    String verifyingUrl() throws IOException {
        return "postgresql://db.discovered/postgres?sslMode=verify-full&sslRootCert="
                + Certificate.SERVERS.saveIn(folder);
    }

    @Override
    String insert() {
        return "insert into t values (1) returning current_setting('cluster_name')";
    }

    @Override
    int connectionsToFirst() {
        return Integer.parseInt(
                onFirst("select count(*) from pg_stat_activity where application_name = 'r2dbc-postgresql'"));
    }

    @ParameterizedTest
    @EnumSource(names = {"BOOT", "OBSERVED"})
    void thePoolsValidationQueryRunsOnTheNewServer(Pooling chosen) throws Exception {
        pooling = chosen;
        startOnFirst(records(0, 0, "first", FIRST), "spring.r2dbc.pool.validation-query=select 1");

        moveToSecond();
        eventually().until(() -> connectionsToFirst() == 0);

        assertThat(write()).isEqualTo("second");
    }

    @ParameterizedTest
    @EnumSource(names = {"BOOT", "OBSERVED"})
    void whatADecoratorSetsOnEachConnectionSurvivesADnsChange(Pooling chosen) throws Exception {
        pooling = chosen;
        sources = List.of(Application.WithoutDatabase.class, CustomizesEachConnection.class);
        startOnFirst(records(0, 0, "first", FIRST));

        moveToSecond();

        eventually().until(() -> {
            assertThat(query("show search_path").block()).startsWith("tenant");
            return connectionsToFirst() == 0;
        });
        assertThat(query("show search_path").block()).startsWith("tenant");
        assertThat(write()).isEqualTo("second");
    }

    @Test
    void aPoolOverAnOpaqueWrapperFollowsDnsWithoutAFailedValidation() throws Exception {
        sources = List.of(Application.WithoutDatabase.class, WrapsEachConnection.class);
        startOnFirst(records(0, 0, "first", FIRST));
        eventually().until(() -> connectionsToFirst() == POOL_SIZE);

        moveToSecond();

        eventually().ignoreNoExceptions().until(() -> write().equals("second") && connectionsToFirst() == 0);
    }

    @Test
    void aStatementWhoseCallerCancelledFinishesBeforeItsConnectionCloses() throws Exception {
        startOnFirst(records(0, 0, "first", FIRST));
        onFirst("create table gate (i int)");
        // The function keeps sending notices, so the server would abort it if the socket were closed.
        onFirst("""
            create function await_gate() returns boolean language plpgsql as 'begin
              while not exists (select from gate) loop raise notice ''closed''; perform pg_sleep(0.005); end loop;
              return true;
            end'""");
        Disposable caller =
                query("insert into t select 7 where await_gate() returning ''").subscribe();
        eventually()
                .until(() -> onFirst("select count(*) from pg_stat_activity where wait_event = 'PgSleep'")
                        .equals("1"));
        caller.dispose();

        moveToSecond();
        eventually().until(() -> connectionsToFirst() <= 1);
        onFirst("insert into gate values (1)");

        eventually().until(() -> connectionsToFirst() == 0);
        assertThat(onFirst("select count(*) from t where i = 7")).isEqualTo("1");
    }

    @Test
    void aDriverBehindTheProxyDriverFollowsADnsChange() throws Exception {
        url = "proxy:postgresql://db.discovered/postgres";
        startOnFirst(records(0, 0, "first", FIRST));

        moveToSecond();

        eventually().until(() -> connectionsToFirst() == 0);
        assertThat(write()).isEqualTo("second");
    }

    @Test
    void aLoginThatHasBegunIsNotAbortedByADnsChange() throws Exception {
        pooling = Pooling.NONE;
        startOnFirst(records(0, 0, "first", FIRST));
        eventually().until(() -> connectionsToFirst() == 0);
        CompletableFuture<Boolean> held = first.holdReplies();
        CompletableFuture<String> slow = query(insert()).toFuture();
        held.get(30, SECONDS);

        moveToSecond();
        assertThat(write()).isEqualTo("second");
        first.releaseReplies();

        assertThat(slow.get(30, SECONDS)).isEqualTo("first");
    }

    @Test
    void aPoolThatAsksForThePrimaryFindsItAgainThoughDnsStaysAsItIs() throws Exception {
        url = verifyingUrl().replace("://", ":failover://") + "&targetServerType=primary";
        startOnFirst(primaryAndStandby());

        demoteFirst();

        awaitWritesOn("second");
    }

    @Test
    void aPreferredSecondaryIsChosenAsFromAHostList() throws Exception {
        pooling = Pooling.NONE;
        url = verifyingUrl().replace("://", ":failover://") + "&targetServerType=preferSecondary";
        start(records(0, 0, "second", SECOND) + "\n" + records(0, 1, "first", FIRST));
        assertThat(query("show cluster_name").block()).isEqualTo("second");

        demoteFirst();

        eventually().until(() -> "first".equals(query("show cluster_name").block()));
    }

    @Test
    void aBorrowedConnectionIsStillTheDriversOwnType() throws Exception {
        startOnFirst(writerAt(FIRST, 0));
        Connection pooled = borrow();
        PostgresqlConnection listener = ((Wrapped<?>) pooled).unwrap(PostgresqlConnection.class);
        CompletableFuture<String> received = listener.getNotifications()
                .map(Notification::getParameter)
                .next()
                .toFuture();
        listener.createStatement("listen news")
                .execute()
                .flatMap(PostgresqlResult::getRowsUpdated)
                .blockLast();

        onFirst("notify news, 'hello'");

        assertThat(received.get(30, SECONDS)).isEqualTo("hello");
        Mono.from(pooled.close()).block();
    }

    @Test
    void aPasswordStoreThatIsDownSendsNothingToTheStandby() throws Exception {
        sources = List.of(Application.WithoutDatabase.class, PasswordStoreIsDown.class);
        start(primaryAndStandby(), FAIL_OVER_AT_ONCE);

        assertThatThrownBy(this::write).hasRootCauseMessage("The vault refused");
        assertThat(second.accepted).hasValue(0);
    }

    @Test
    void maxCreateConnectionTimeAppliesToAReplacement() throws Exception {
        startOnFirst(records(0, 0, "first", FIRST), "spring.r2dbc.pool.max-create-connection-time=2s");
        var unused = second.holdReplies();

        moveToSecond();
        eventually().until(() -> connectionsToFirst() == 0);

        assertThatThrownBy(this::write).hasRootCauseInstanceOf(TimeoutException.class);
        second.releaseReplies();
        assertThat(write()).isEqualTo("second");
    }

    @Test
    void theNameIsVerifiedWithoutSniToo() throws Exception {
        sources = List.of(Application.WithoutDatabase.class, WithoutSni.class);
        startOnFirst(writerAt(FIRST, 0));

        application.move(records(0, 0, "impostor", SECOND));

        eventually()
                .untilAsserted(() -> assertThatThrownBy(this::write).hasStackTraceContaining("could not be verified"));
    }

    static class WithoutSni {
        @Bean
        ConnectionFactoryOptionsBuilderCustomizer noSni() {
            return options -> options.option(Option.valueOf("sslSni"), false);
        }
    }

    @Test
    void theServerNameGoesIntoSniAndACertificateForTheAddressIsRefused() throws Exception {
        pooling = Pooling.NONE;
        url = verifyingUrl();
        Certificate.OF_ADDRESS.saveIn(folder);
        first.close();
        try (ServerSocket fakeServer = new ServerSocket(port, 1, InetAddress.getByName(FIRST))) {
            start(records(0, 0, "first", FIRST));
            CompletableFuture<String> call = query(insert()).toFuture();
            List<Object> names = new ArrayList<>();
            try (var plain = fakeServer.accept()) {
                assertThat(plain.getInputStream().readNBytes(8)).hasSize(8);
                plain.getOutputStream().write('S');
                SSLSocket tls = (SSLSocket)
                        Certificate.OF_ADDRESS.context().getSocketFactory().createSocket(plain, null, true);
                var parameters = tls.getSSLParameters();
                parameters.setSNIMatchers(List.of(new SNIMatcher(StandardConstants.SNI_HOST_NAME) {
                    @Override
                    public boolean matches(SNIServerName name) {
                        return names.add(name);
                    }
                }));
                tls.setSSLParameters(parameters);
                var unused = catchThrowable(tls::startHandshake);

                assertThatThrownBy(() -> call.get(30, SECONDS)).hasStackTraceContaining("first.example.com");
                assertThat(names).containsExactly(new SNIHostName("first.example.com"));
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"postgresql, primary", "postgresql:failover, primary", "proxy:postgresql, master"})
    void aUrlThatAsksForThePrimarySkipsAStandby(String driver, String role) throws Exception {
        url = driver + "://db.discovered/postgres?targetServerType=" + role;
        demoteFirst();
        start(primaryAndStandby());

        assertThat(query("show cluster_name").block()).isEqualTo("second");
    }

    @Test
    void aUrlThatAsksForThePrimaryFailsWhileThereIsOnlyAStandby() throws Exception {
        url = verifyingUrl() + "&targetServerType=primary";
        demoteFirst();
        start(writerAt(FIRST, 0));

        assertThatThrownBy(() -> query("show cluster_name").block()).hasStackTraceContaining("targetServerType");
    }

    @Test
    void aFullServerSendsNothingToTheStandby() throws Exception {
        onFirst("create role latecomer login connection limit 0");
        url = verifyingUrl().replace("://", "://latecomer@");
        start(primaryAndStandby(), FAIL_OVER_AT_ONCE);

        assertThatThrownBy(this::write).hasStackTraceContaining("too many connections");
        assertThat(second.accepted).hasValue(0);
    }

    @ParameterizedTest
    @ValueSource(strings = {"postgresql", "proxy:postgresql"})
    void aListenerGetsAnErrorWhenDnsMovesAndItsTransactionFinishes(String driver) throws Exception {
        url = driver + "://db.discovered/postgres";
        startOnFirst(records(0, 0, "first", FIRST));
        Connection pooled = borrow();
        PostgresqlConnection listener = ((Wrapped<?>) pooled).unwrap(PostgresqlConnection.class);
        CompletableFuture<Void> listening = listener.getNotifications().then().toFuture();
        listener.beginTransaction().block();

        moveToSecond();

        assertThatThrownBy(() -> listening.get(30, SECONDS)).hasMessageContaining("LISTEN on a new connection");
        assertThat(writeOn(pooled)).isEqualTo("first");
        listener.commitTransaction().block();
        Mono.from(pooled.close()).block();
    }

    @Test
    void aQueryCanBeCancelled() throws Exception {
        pooling = Pooling.NONE;
        startOnFirst(writerAt(FIRST, 0));
        PostgresqlConnection connection = (PostgresqlConnection) borrow();
        CompletableFuture<Void> sleeping = connection
                .createStatement("select pg_sleep(100)")
                .execute()
                .flatMap(PostgresqlResult::getRowsUpdated)
                .then()
                .toFuture();

        eventually().until(() -> {
            connection.cancelRequest().block();
            return sleeping.isDone();
        });

        assertThatThrownBy(sleeping::join).hasMessageContaining("canceling statement");
        connection.close().block();
    }

    /** Returns once the first of many rows has come. */
    private CompletableFuture<Void> readSlowRows(double secondsEach) throws Exception {
        CompletableFuture<Boolean> begun = new CompletableFuture<>();
        CompletableFuture<Void> rows = application
                .bean(DatabaseClient.class)
                .sql(
                        "select repeat('x', 50000) || pg_sleep(case when i < 4 then 0 else %s end)::text from generate_series(1, 500) i"
                                .formatted(secondsEach))
                .map(row -> begun.complete(true))
                .all()
                .then()
                .toFuture();
        begun.get(30, SECONDS);
        return rows;
    }

    @Test
    void aCallFailsWhenItsServerDiesInTheMiddleOfAResponse() throws Exception {
        startOnFirst(primaryAndStandby(), FAIL_OVER_AT_ONCE);
        CompletableFuture<Void> rows = readSlowRows(0.2);

        first.goSilent();

        assertThatThrownBy(() -> rows.get(40, SECONDS)).isInstanceOf(ExecutionException.class);
    }

    /** A host that has rebooted answers keep-alive with a reset. The kernel's table shows that timer as 02. */
    @Test
    void keepAliveIsTurnedOnWhileAReplyStalls() throws Exception {
        startOnFirst(writerAt(FIRST, 0));
        var unused = readSlowRows(60);
        String withKeepAlive = ".*:\\w{4} \\w+:%04X 01 \\S+ 02:.*".formatted(port);

        eventually()
                .until(() -> (Files.readString(Path.of("/proc/net/tcp")) + Files.readString(Path.of("/proc/net/tcp6")))
                        .lines()
                        .anyMatch(line -> line.matches(withKeepAlive)));
    }

    @AfterEach
    void endSleepingQueries() {
        onFirst("select pg_terminate_backend(pid) from pg_stat_activity where query like 'select repeat%'");
    }
}
