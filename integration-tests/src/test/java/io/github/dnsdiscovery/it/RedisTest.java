package io.github.dnsdiscovery.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lettuce.core.internal.HostAndPort;
import io.lettuce.core.resource.MappingSocketAddressResolver;
import io.lettuce.core.resource.NettyCustomizer;
import io.netty.channel.Channel;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.data.redis.autoconfigure.ClientResourcesBuilderCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.dao.QueryTimeoutException;
import org.springframework.data.redis.connection.ReactiveSubscription;
import org.springframework.data.redis.connection.RedisConnection;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.core.ReactiveStringRedisTemplate;
import org.springframework.data.redis.core.StringRedisTemplate;
import org.testcontainers.junit.jupiter.Container;
import org.testcontainers.junit.jupiter.Testcontainers;
import reactor.core.publisher.Flux;

@Testcontainers(disabledWithoutDocker = true)
@EnabledOnOs(OS.LINUX)
class RedisTest {
    @Container
    static final Databases DATABASES = new Databases();

    @TempDir
    Path folder;

    final int port = Images.freePort();
    final int tlsPort = Images.freePort();
    Application application;

    @BeforeEach
    void startBoth() {
        for (String address : List.of(Databases.FIRST, Databases.SECOND)) {
            DATABASES.sh(
                    "redis-server --bind %s --port %d --save '' --protected-mode no --daemonize yes --tls-port %d --tls-cert-file server.crt --tls-key-file server.key --tls-auth-clients no"
                            .formatted(address, port, tlsPort));
            DATABASES.awaitSuccess("redis-cli -h " + address + " -p " + port + " set name " + address);
        }
    }

    @AfterEach
    void stop() {
        application.close();
    }

    private String cli(String address, String command) {
        return DATABASES.sh("redis-cli -h " + address + " -p " + port + " " + command);
    }

    private static String srv(int priority, int port, String address) {
        return "_db._tcp SRV " + priority + " 0 " + port + " h" + address + "\nh" + address + " A " + address;
    }

    private StringRedisTemplate start(String records, Class<?> extra, String... settings) throws IOException {
        application = new Application(folder, records);
        application.start(
                List.of(Application.WithoutDatabase.class, extra),
                Stream.concat(
                                Stream.of(
                                        JdbcContract.SRV,
                                        JdbcContract.ADDRESSES,
                                        "spring.data.redis.host=db.discovered"),
                                Stream.of(settings))
                        .toArray(String[]::new));
        return application.bean(StringRedisTemplate.class);
    }

    private StringRedisTemplate startOnFirst(String... settings) throws IOException {
        return start(srv(0, port, Databases.FIRST), Application.WithoutDatabase.class, settings);
    }

    private void moveTo(String address) {
        assertThatNoException().isThrownBy(() -> application.move(srv(0, port, address)));
    }

    @Test
    void underLoadEveryCommandRunsExactlyOnce() throws Exception {
        startOnFirst();
        var values = application.bean(ReactiveStringRedisTemplate.class).opsForValue();
        var blocking = application.bean(StringRedisTemplate.class).opsForValue();
        AtomicBoolean moving = new AtomicBoolean(true);
        CompletableFuture<Long> reactive = Flux.range(0, Integer.MAX_VALUE)
                .takeWhile(i -> moving.get())
                .flatMap(i -> values.increment("n"), 64)
                .count()
                .toFuture();
        CompletableFuture<Long> serial = CompletableFuture.supplyAsync(() -> Stream.generate(moving::get)
                .takeWhile(on -> on)
                .mapToLong(on -> Math.min(1, blocking.increment("n")))
                .sum());
        for (int i = 0; i < 6; i++) {
            String address = i % 2 == 0 ? Databases.SECOND : Databases.FIRST;
            moveTo(address);
            assertThat(blocking.get("name")).isEqualTo(address);
        }
        moving.set(false);
        assertThat(reactive.get(30, SECONDS) + serial.get(30, SECONDS))
                .isEqualTo(
                        Long.parseLong(cli(Databases.FIRST, "get n")) + Long.parseLong(cli(Databases.SECOND, "get n")));
    }

    @Test
    void aCommandThatCannotBeDrainedFailsAndIsNotSentAgain() throws Exception {
        var values = startOnFirst("spring.data.redis.timeout=4s").opsForValue();
        assertThat(values.get("name")).isEqualTo(Databases.FIRST);
        cli(Databases.FIRST, "client pause 60000 write");
        CompletableFuture<Long> stuck = application
                .bean(ReactiveStringRedisTemplate.class)
                .opsForValue()
                .increment("n")
                .toFuture();
        moveTo(Databases.SECOND);
        assertThat(values.get("name")).isEqualTo(Databases.SECOND);
        assertThatThrownBy(stuck::join).hasStackTraceContaining("is not sent again");
        assertThat(application
                        .bean(ReactiveStringRedisTemplate.class)
                        .opsForValue()
                        .get("n")
                        .block())
                .isNull();
    }

    @Test
    void anOpenTransactionFinishesWhereItBegan() throws IOException {
        startOnFirst();
        try (RedisConnection connection =
                application.bean(RedisConnectionFactory.class).getConnection()) {
            byte[] key = "n".getBytes(UTF_8);
            connection.watch(key);
            moveTo(Databases.SECOND);
            connection.multi();
            connection.stringCommands().incr(key);
            connection.stringCommands().incr(key);
            assertThat(connection.exec()).containsExactly(1L, 2L);
        }
        assertThat(cli(Databases.FIRST, "get n")).isEqualTo("2");
        assertThat(application.bean(StringRedisTemplate.class).opsForValue().get("n"))
                .isNull();
    }

    @Test
    void commandsAndSubscriptionsMoveOverTlsWhichChecksTheName() throws Exception {
        String writer = "_db._tcp SRV 0 0 " + tlsPort + " writer\nwriter A ";
        var values = start(
                        writer + Databases.FIRST,
                        Application.WithoutDatabase.class,
                        "spring.data.redis.ssl.bundle=redis",
                        "spring.data.redis.timeout=2s",
                        "spring.ssl.bundle.pem.redis.truststore.certificate="
                                + Certificate.SERVERS.saveIn(folder).toUri())
                .opsForValue();
        CompletableFuture<String> message = application
                .bean(ReactiveStringRedisTemplate.class)
                .listenToChannel("news")
                .next()
                .map(ReactiveSubscription.Message::getMessage)
                .toFuture();
        DATABASES.awaitSuccess("redis-cli -h " + Databases.FIRST + " -p " + port + " pubsub channels | grep news");
        assertThat(values.get("name")).isEqualTo(Databases.FIRST);

        application.move(writer + Databases.SECOND);
        assertThat(values.get("name")).isEqualTo(Databases.SECOND);
        DATABASES.awaitSuccess("redis-cli -h " + Databases.SECOND + " -p " + port + " publish news moved | grep 1");
        assertThat(message.get(30, SECONDS)).isEqualTo("moved");

        application.move(srv(0, tlsPort, Databases.FIRST));
        assertThatThrownBy(() -> values.get("name")).isInstanceOf(QueryTimeoutException.class);
    }

    static class OwnCustomizer {
        final AtomicInteger channels = new AtomicInteger();

        @Bean
        ClientResourcesBuilderCustomizer counting() {
            return resources -> resources.nettyCustomizer(new NettyCustomizer() {
                @Override
                public void afterChannelInitialized(Channel channel) {
                    channels.incrementAndGet();
                }
            });
        }
    }

    @Test
    void theFirstCommandPassesADeadEndpointWhileDnsIsDownAndOwnCustomizersApply() throws IOException {
        var values = start(
                        srv(0, Images.freePort(), Databases.FIRST) + "\n" + srv(1, port, Databases.SECOND),
                        OwnCustomizer.class)
                .opsForValue();
        application.stopDns();
        assertThat(values.get("name")).isEqualTo(Databases.SECOND);
        assertThat(application.bean(OwnCustomizer.class).channels).hasValue(1);
    }

    static class OwnResolver {
        @Bean
        ClientResourcesBuilderCustomizer behindNat() {
            return resources ->
                    resources.socketAddressResolver(MappingSocketAddressResolver.create((HostAndPort server) ->
                            HostAndPort.of(server.getHostText().replace("127.0.2.", "127.0.1."), server.getPort())));
        }
    }

    @Test
    void theApplicationsOwnResolverMapsTheEndpoints() throws IOException {
        var values = start(srv(0, port, "127.0.2.1"), OwnResolver.class).opsForValue();
        assertThat(values.get("name")).isEqualTo(Databases.FIRST);
        moveTo("127.0.2.2");
        assertThat(values.get("name")).isEqualTo(Databases.SECOND);
    }

    static class OwnFactory {
        @Bean
        LettuceConnectionFactory started() {
            LettuceConnectionFactory factory = new LettuceConnectionFactory("db.discovered", 1);
            factory.afterPropertiesSet();
            return factory;
        }
    }

    @Test
    void theApplicationsOwnFactoryFailsOverWhenItsServerDies() throws IOException {
        var values = start(srv(0, port, Databases.FIRST) + "\n" + srv(1, port, Databases.SECOND), OwnFactory.class)
                .opsForValue();
        assertThat(values.get("name")).isEqualTo(Databases.FIRST);
        cli(Databases.FIRST, "shutdown nosave");
        Awaitility.await().ignoreExceptions().until(() -> values.get("name"), Databases.SECOND::equals);
    }

    @Test
    void theSentinelsComeFromDnsAndTheMasterFromThem() throws IOException {
        int sentinel = Images.freePort();
        for (String address : List.of(Databases.FIRST, Databases.SECOND)) {
            DATABASES.sh(
                    "echo 'sentinel monitor main %1$s %2$d 1' >%1$s.conf; redis-server %1$s.conf --sentinel --bind %1$s --port %3$d --daemonize yes"
                            .formatted(address, port, sentinel));
            DATABASES.awaitSuccess("redis-cli -h " + address + " -p " + sentinel + " ping");
        }
        var values = start(
                        srv(0, Images.freePort(), Databases.SECOND) + "\n" + srv(1, sentinel, Databases.FIRST),
                        Application.WithoutDatabase.class,
                        "spring.data.redis.sentinel.master=main",
                        "spring.data.redis.sentinel.nodes=db.discovered:26379")
                .opsForValue();
        assertThat(values.get("name")).isEqualTo(Databases.FIRST);

        application.move(srv(0, sentinel, Databases.SECOND));
        assertThat(values.get("name")).isEqualTo(Databases.FIRST);
        cli(Databases.FIRST, "shutdown nosave");
        Awaitility.await().ignoreExceptions().until(() -> values.get("name"), Databases.SECOND::equals);
    }
}
