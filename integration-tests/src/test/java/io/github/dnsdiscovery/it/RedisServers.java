package io.github.dnsdiscovery.it;

import static org.assertj.core.api.Assertions.assertThatNoException;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.data.redis.core.StringRedisTemplate;
import org.testcontainers.junit.jupiter.Container;

/** Two Redis servers, and an application whose service lists them. */
abstract class RedisServers {
    @Container
    static final Databases DATABASES = new Databases();

    @TempDir
    Path folder;

    final int port = FreePorts.next();
    final int tlsPort = FreePorts.next();
    Application application;
    boolean tls;

    @BeforeEach
    void startBoth() {
        for (String address : List.of(Databases.FIRST, Databases.SECOND)) {
            DATABASES.startRedis(address, port, tlsPort, address);
        }
    }

    @AfterEach
    void stop() {
        application.close();
    }

    String cli(String address, String command) {
        return DATABASES.sh("redis-cli -h " + address + " -p " + port + " " + command);
    }

    /** Returns the records for one server. Under TLS, {@link #port} is replaced by {@link #tlsPort}. */
    String srv(int priority, int listedPort, String address) {
        return "_db._tcp SRV " + priority + " 0 " + (tls && listedPort == port ? tlsPort : listedPort) + " h" + address
                + "\nh" + address + " A " + address;
    }

    Stream<String> tlsSettings() throws IOException {
        return !tls
                ? Stream.empty()
                : Stream.of(
                        "spring.data.redis.ssl.bundle=any",
                        "spring.ssl.bundle.pem.any.truststore.certificate="
                                + Certificate.SERVERS.saveIn(folder).toUri(),
                        "discovery.services.db.server-name=writer.example.com");
    }

    StringRedisTemplate start(String records, Class<?> extra, String... settings) throws IOException {
        application = new Application(folder, records);
        application.start(
                List.of(Application.WithoutDatabase.class, extra),
                Stream.concat(
                                Stream.of(
                                        JdbcContract.SRV,
                                        JdbcContract.ADDRESSES,
                                        "spring.data.redis.host=db.discovered"),
                                Stream.concat(tlsSettings(), Stream.of(settings)))
                        .toArray(String[]::new));
        return application.bean(StringRedisTemplate.class);
    }

    StringRedisTemplate startOnFirst(String... settings) throws IOException {
        return start(srv(0, port, Databases.FIRST), Application.WithoutDatabase.class, settings);
    }

    void moveTo(String address) {
        assertThatNoException().isThrownBy(() -> application.move(srv(0, port, address)));
    }
}
