package io.github.dnsdiscovery.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.r2dbc.spi.Connection;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.testcontainers.junit.jupiter.Container;
import org.testcontainers.junit.jupiter.Testcontainers;
import reactor.core.publisher.Mono;

/** Tests MySQL's driver under an {@code r2dbc:pool:} URL, and MariaDB's driver without TLS. */
@Testcontainers(disabledWithoutDocker = true)
class R2dbcMariaDbFailoverTest extends R2dbcFailoverContract {
    private static final int PORT = FreePorts.next();
    private static final String MARIADB_DRIVER_URL = "mariadb://db.discovered/shop?sslMode=disable";

    @Container
    static final Databases DATABASES = new Databases();

    R2dbcMariaDbFailoverTest() {
        super(Pooling.URL);
    }

    @BeforeAll
    static void startBoth() {
        MariaDbTest.startBoth(DATABASES, PORT);
    }

    private static String onFirst(String sql) {
        return DATABASES.sh("mariadb -S first.sock -u root -Ne \"" + sql + "\"");
    }

    @AfterEach
    void promoteFirst() {
        onFirst("set global read_only=0");
    }

    @Override
    void demoteFirst() {
        onFirst("set global read_only=1");
    }

    @Override
    InetSocketAddress server(String name) {
        return new InetSocketAddress(Databases.BY_NAME.get(name), PORT);
    }

    @Override
    String verifyingUrl() throws IOException {
        return "mysql://db.discovered/shop?sslMode=verify_identity&sslCa=" + Certificate.SERVERS.saveIn(folder);
    }

    @Override
    String insert() {
        return "insert into t values (1) returning @@report_host";
    }

    @Override
    int connectionsToFirst() {
        return Integer.parseInt(onFirst("select count(*) from information_schema.processlist where user = 'app'"));
    }

    @Test
    void theMariaDbDriverFailsOverFromADemotedServerAndThenFromASilentOne() throws Exception {
        url = MARIADB_DRIVER_URL;
        startOnFirst(writerAt(FIRST, 3600));

        demoteFirst();
        application.publish(writerAt(SECOND, 3600));
        awaitWritesOn("second");

        promoteFirst();
        second.goSilent();
        application.publish(writerAt(FIRST, 3600));
        awaitWritesOn("first");
    }

    @Test
    void theMariaDbDriverReachesAnIpv6Address() throws Exception {
        url = MARIADB_DRIVER_URL;
        try (Relay overIpv6 = new Relay("::1", port, server("first"))) {
            startOnFirst(writerAt("::1", 0).replace(" A ", " AAAA "));

            assertThat(overIpv6.accepted).hasPositiveValue();
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aFullServerSendsNothingToTheStandby(boolean useMariaDbDriver) throws Exception {
        pooling = Pooling.NONE;
        url = useMariaDbDriver ? MARIADB_DRIVER_URL : null;
        start(primaryAndStandby(), FAIL_OVER_AT_ONCE);
        onFirst("set global max_connections=10");
        List<Connection> held = new ArrayList<>();
        try {
            assertThatThrownBy(() -> IntStream.range(0, 12).forEach(i -> held.add(borrow())))
                    .hasStackTraceContaining("Too many connections");
            assertThat(second.accepted).hasValue(0);
        } finally {
            held.forEach(each -> Mono.from(each.close()).block());
            onFirst("set global max_connections=default");
        }
    }

    @Test
    void aDriverThatDoesNotExposeItsChannelsFollowsADnsChange() throws Exception {
        url = "proxy:" + MARIADB_DRIVER_URL;
        pooling = Pooling.BOOT;
        startOnFirst(records(0, 0, "first", FIRST));

        moveToSecond();

        eventually().until(() -> connectionsToFirst() == 0);
        assertThat(write()).isEqualTo("second");
    }
}
