package io.github.dnsdiscovery.it;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.springframework.data.redis.core.StringRedisTemplate;
import org.springframework.data.redis.core.script.RedisScript;
import org.testcontainers.junit.jupiter.Container;
import org.testcontainers.junit.jupiter.Testcontainers;

@Testcontainers(disabledWithoutDocker = true)
class RedisFailoverTest extends RedisFailoverContract {

    private static final int PORT = FreePorts.next();
    private static final int TLS_PORT = FreePorts.next();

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
        DATABASES.sh("redis-cli -h " + Databases.FIRST + " -p " + PORT + " replicaof 127.0.0.1 " + FreePorts.next());
    }

    @Override
    InetSocketAddress server(String name) {
        return new InetSocketAddress(Databases.BY_NAME.get(name), TLS_PORT);
    }

    @Override
    void startApplication(String... settings) throws IOException {
        startClient(List.of(Application.WithoutDatabase.class), "spring.data.redis.host=db.discovered", settings);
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
