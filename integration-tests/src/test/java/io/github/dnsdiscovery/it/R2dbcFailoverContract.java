package io.github.dnsdiscovery.it;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.transaction.reactive.TransactionalOperator;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Tests failover with R2DBC, on two servers that both accept writes until one is demoted. */
abstract class R2dbcFailoverContract extends FailoverContract {
    static final int POOL_SIZE = 3;
    static final String FAIL_OVER_AT_ONCE = "discovery.services.db.failover-after=0s";

    /** The kinds of pool. Each has its retries turned off, so that a single stale connection fails a test. */
    enum Pooling {
        BOOT,
        OBSERVED,
        URL,
        NONE
    }

    Pooling pooling;
    String url;
    List<Class<?>> sources = List.of(Application.WithoutDatabase.class);

    R2dbcFailoverContract(Pooling pooling) {
        this.pooling = pooling;
    }

    /** Returns a URL that verifies the certificate. It begins with the driver's name and has a query string. */
    abstract String verifyingUrl() throws IOException;

    /** Returns a statement that inserts a row and selects the server's name. */
    abstract String insert();

    /** Returns the number of the application's connections to the first server. */
    abstract int connectionsToFirst();

    @Override
    void startApplication(String... settings) throws IOException {
        String rest = url != null ? url : verifyingUrl();
        Stream<String> pool = switch (pooling) {
            case BOOT, OBSERVED ->
                Stream.of(
                        "spring.r2dbc.url=r2dbc:" + rest,
                        "spring.r2dbc.pool.initial-size=" + POOL_SIZE,
                        "spring.r2dbc.pool.max-size=" + POOL_SIZE,
                        "spring.r2dbc.pool.acquire-retry=0");
            case URL ->
                Stream.of("spring.r2dbc.url=r2dbc:pool:%s&initialSize=%d&maxSize=%2$d&acquireRetry=0"
                        .formatted(rest, POOL_SIZE));
            case NONE -> Stream.of("spring.r2dbc.url=r2dbc:" + rest, "spring.r2dbc.pool.enabled=false");
        };
        Stream<String> common = Stream.of(
                "spring.r2dbc.username=app",
                "spring.autoconfigure.exclude="
                        + (pooling == Pooling.OBSERVED
                                ? ""
                                : "org.springframework.boot.r2dbc.autoconfigure.R2dbcProxyAutoConfiguration"));
        application.start(
                sources,
                Stream.of(common, pool, Stream.of(settings))
                        .flatMap(each -> each)
                        .toArray(String[]::new));
    }

    Mono<String> query(String sql) {
        return application
                .bean(DatabaseClient.class)
                .sql(sql)
                .map(row -> row.get(0, String.class))
                .one();
    }

    @Override
    String write() {
        return query(insert()).block();
    }

    Connection borrow() {
        return Mono.from(application.bean(ConnectionFactory.class).create()).block();
    }

    String writeOn(Connection connection) {
        return Flux.from(connection.createStatement(insert()).execute())
                .flatMap(result -> result.map(row -> row.get(0, String.class)))
                .blockLast();
    }

    void moveToSecond() throws IOException {
        application.move(records(0, 0, "second", SECOND));
        eventually()
                .until(() -> application
                        .service()
                        .router()
                        .first()
                        .join()
                        .serverName()
                        .startsWith("second"));
    }

    @ParameterizedTest
    @EnumSource
    void inASwitchoverATransactionFinishesNoCallFailsAndOldConnectionsClose(Pooling chosen) throws Exception {
        pooling = chosen;
        startOnFirst(records(0, 0, "first", FIRST));
        CompletableFuture<Boolean> begun = new CompletableFuture<>();
        CompletableFuture<Boolean> moved = new CompletableFuture<>();
        CompletableFuture<String> transaction = application
                .bean(TransactionalOperator.class)
                .transactional(query(insert())
                        .doOnNext(name -> begun.complete(true))
                        .then(Mono.fromFuture(moved))
                        .then(query(insert())))
                .toFuture();
        begun.get(30, SECONDS);
        CompletableFuture<Void> callers = Flux.range(0, 2)
                .flatMap(caller -> query(insert()).repeat().takeUntil("second"::equals))
                .then()
                .toFuture();

        moveToSecond();

        callers.get(30, SECONDS);
        moved.complete(true);
        assertThat(transaction.get(30, SECONDS)).isEqualTo("first");
        eventually().until(() -> connectionsToFirst() == 0);
    }

    @Test
    void idleConnectionsCloseThoughNothingIsBorrowed() throws Exception {
        startOnFirst(records(0, 0, "first", FIRST));
        eventually().until(() -> connectionsToFirst() == POOL_SIZE);

        moveToSecond();

        eventually().until(() -> connectionsToFirst() == 0);
        assertThat(write()).isEqualTo("second");
    }

    @ParameterizedTest
    @EnumSource
    void anOutageReachesTheCallerWithTheAddressAndTheCause(Pooling chosen) throws Exception {
        pooling = chosen;
        startOnFirst(writerAt(FIRST, 0));
        eventually().until(() -> connectionsToFirst() == (chosen == Pooling.NONE ? 0 : POOL_SIZE));

        first.close();
        eventually().until(() -> connectionsToFirst() == 0);

        assertThatThrownBy(this::write)
                .hasStackTraceContaining(FIRST + ":" + port)
                .hasStackTraceContaining("refused");
    }

    @Test
    void aConnectionWithoutAPoolStaysUntilItsCallerClosesIt() throws Exception {
        pooling = Pooling.NONE;
        startOnFirst(records(0, 0, "first", FIRST));
        Connection unused = borrow();

        moveToSecond();

        assertThat(write()).isEqualTo("second");
        assertThat(writeOn(unused)).isEqualTo("first");
        Mono.from(unused.close()).block();
        eventually().until(() -> connectionsToFirst() == 0);
    }

    @Test
    void aLoginFailsOverToTheStandbyWhenTheServerClosesTheConnection() throws Exception {
        first.close();
        first = new Relay(FIRST, port, new InetSocketAddress(FIRST, FreePorts.next()));
        start(primaryAndStandby(), FAIL_OVER_AT_ONCE);

        assertThat(write()).isEqualTo("second");
    }

    @Test
    void aLoginThatIsRefusedIsReportedAndNotTriedOnTheStandby() throws Exception {
        url = verifyingUrl().replace("://", "://stranger@");
        start(primaryAndStandby(), FAIL_OVER_AT_ONCE);

        assertThatThrownBy(this::write).hasStackTraceContaining("stranger");
        assertThat(second.accepted).hasValue(0);
    }

    @Test
    void aCertificateForAnotherNameSendsNothingToTheStandby() throws Exception {
        start(records(0, 0, "impostor", FIRST) + "\n" + records(0, 1, "second", SECOND), FAIL_OVER_AT_ONCE);

        assertThatThrownBy(this::write).isInstanceOf(RuntimeException.class);
        assertThat(second.accepted).hasValue(0);
    }
}
