package io.github.dnsdiscovery.it;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.springframework.data.redis.core.StringRedisTemplate;
import org.springframework.data.redis.core.script.RedisScript;
import org.testcontainers.junit.jupiter.Container;
import org.testcontainers.junit.jupiter.Testcontainers;

@Testcontainers(disabledWithoutDocker = true)
class RedisFailoverTest extends FailoverContract {

    private static final int PORT = Images.freePort();
    private static final int TLS_PORT = Images.freePort();

    private String timeout = "2s";

    @Container
    static final Databases DATABASES = new Databases();

    @BeforeAll
    static void startBoth() {
        Databases.BY_NAME.forEach((name, address) -> DATABASES.startRedis(address, PORT, TLS_PORT, name));
    }

    @AfterEach
    void promoteFirst() {
        DATABASES.sh("redis-cli -h " + Databases.FIRST + " -p " + PORT + " replicaof no one");
    }

    @Override
    void demoteFirst() {
        DATABASES.sh("redis-cli -h " + Databases.FIRST + " -p " + PORT + " replicaof 127.0.0.1 " + Images.freePort());
    }

    @Override
    InetSocketAddress server(String name) {
        return new InetSocketAddress(Databases.BY_NAME.get(name), TLS_PORT);
    }

    @Override
    void startApplication(String... settings) throws IOException {
        application.start(
                List.of(Application.WithoutDatabase.class),
                Stream.concat(
                                Stream.of(
                                        "spring.data.redis.host=db.discovered",
                                        "spring.data.redis.timeout=" + timeout,
                                        "spring.data.redis.ssl.bundle=db",
                                        "spring.ssl.bundle.pem.db.truststore.certificate="
                                                + Certificate.SERVERS
                                                        .saveIn(folder)
                                                        .toUri()),
                                Stream.of(settings))
                        .toArray(String[]::new));
    }

    @Override
    String[] patientSettings() {
        timeout = "60s";
        return super.patientSettings();
    }

    @Override
    String write() {
        return application
                .bean(StringRedisTemplate.class)
                .execute(
                        RedisScript.of("redis.call('incr', 'n'); return redis.call('get', 'name')", String.class),
                        List.of());
    }
}
