package io.github.dnsdiscovery.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lettuce.core.ClientOptions;
import io.lettuce.core.RedisClient;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.internal.HostAndPort;
import io.lettuce.core.resource.MappingSocketAddressResolver;
import io.lettuce.core.resource.NettyCustomizer;
import io.netty.channel.Channel;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.boot.data.redis.autoconfigure.ClientResourcesBuilderCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.dao.QueryTimeoutException;
import org.springframework.data.redis.connection.ReactiveSubscription;
import org.springframework.data.redis.connection.RedisConnection;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.RedisStandaloneConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceClientConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.core.Cursor;
import org.springframework.data.redis.core.ReactiveStringRedisTemplate;
import org.springframework.data.redis.core.ScanOptions;
import org.springframework.data.redis.core.StringRedisTemplate;
import org.testcontainers.junit.jupiter.Container;
import org.testcontainers.junit.jupiter.Testcontainers;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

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
            DATABASES.startRedis(address, port, tlsPort, address);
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
        assertEveryCommandRunsOnceThroughMoves(() -> values.increment("n"));
    }

    private void assertEveryCommandRunsOnceThroughMoves(Supplier<Mono<Long>> increment) throws Exception {
        var blocking = application.bean(StringRedisTemplate.class).opsForValue();
        AtomicBoolean moving = new AtomicBoolean(true);
        CompletableFuture<Long> reactive = Flux.range(0, Integer.MAX_VALUE)
                .takeWhile(i -> moving.get())
                .flatMap(i -> increment.get(), 64)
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
        var values = startOnFirst("discovery.services.db.drain-timeout=2s").opsForValue();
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
            startSentinel(address, sentinel, address);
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

    static class Options {
        static ClientOptions.Builder chosen;

        @Bean
        LettuceConnectionFactory withOptions() {
            LettuceConnectionFactory factory = new LettuceConnectionFactory(
                    new RedisStandaloneConfiguration("db.discovered"),
                    LettuceClientConfiguration.builder()
                            .commandTimeout(Duration.ofSeconds(10))
                            .clientOptions(chosen.build())
                            .build());
            factory.setValidateConnection(true);
            return factory;
        }
    }

    static Stream<ClientOptions.Builder> options() {
        return Stream.of(
                ClientOptions.builder().autoReconnect(false),
                ClientOptions.builder().replayFilter(command -> true),
                ClientOptions.builder().disconnectedBehavior(ClientOptions.DisconnectedBehavior.REJECT_COMMANDS));
    }

    @ParameterizedTest
    @MethodSource("options")
    void commandsWaitThroughAMoveWhateverTheOptions(ClientOptions.Builder options) throws Exception {
        Options.chosen = options;
        var values = start(srv(0, port, Databases.FIRST), Options.class).opsForValue();
        // A reactive caller would have Spring validate the connection on its own event loop.
        assertEveryCommandRunsOnceThroughMoves(
                () -> Mono.fromCallable(() -> values.increment("n")).subscribeOn(Schedulers.boundedElastic()));
    }

    @Test
    void withoutAutoReconnectAServerThatHangsUpStillFailsItsCommands() throws IOException {
        Options.chosen = ClientOptions.builder().autoReconnect(false);
        start(srv(0, port, Databases.FIRST), Options.class);
        CompletableFuture<String> popped = blockedPop(Databases.FIRST);

        cli(Databases.FIRST, "client kill type normal");

        assertThatThrownBy(() -> popped.get(30, SECONDS)).hasStackTraceContaining("disconnected");
    }

    private CompletableFuture<String> blockedPop(String address) {
        CompletableFuture<String> popped = application
                .bean(ReactiveStringRedisTemplate.class)
                .opsForList()
                .leftPop("jobs", Duration.ofSeconds(60))
                .toFuture();
        DATABASES.awaitSuccess("redis-cli -h " + address + " -p " + port + " info clients | grep ^blocked_clients:1");
        return popped;
    }

    @Test
    void aBlockedConsumerGoesOnWaitingOnTheNewServer() throws Exception {
        startOnFirst();
        CompletableFuture<String> popped = blockedPop(Databases.FIRST);

        moveTo(Databases.SECOND);
        cli(Databases.SECOND, "rpush jobs moved");

        assertThat(popped.get(30, SECONDS)).isEqualTo("moved");
        assertThat(cli(Databases.FIRST, "info clients")).contains("blocked_clients:0");
    }

    @Test
    void aWatchThatWasLeftBehindPinsNoWriteAndItsTransactionNeverCommits() throws IOException {
        startOnFirst();
        String key = "n";
        RedisClient client =
                (RedisClient) application.bean(LettuceConnectionFactory.class).getRequiredNativeClient();
        try (StatefulRedisConnection<String, String> own = client.connect()) {
            own.sync().watch(key);
            moveTo(Databases.SECOND);

            own.sync().incr(key);
            own.sync().multi();
            own.sync().incr(key);

            assertThatThrownBy(own.sync()::exec).hasMessageContaining("discarded");
            assertThat(own.sync().incr(key)).isEqualTo(2);
        }
        assertThat(cli(Databases.FIRST, "exists n")).isEqualTo("0");
    }

    @Test
    void aScanThatSpansAMoveFailsAndANewOneWorks() throws IOException {
        StringRedisTemplate redis = startOnFirst();
        Databases.BY_NAME
                .values()
                .forEach(address -> cli(address, "eval \"for i = 1, 500 do redis.call('set', i, i) end\" 0"));
        try (Cursor<String> keys = redis.scan(ScanOptions.NONE)) {
            keys.next();
            moveTo(Databases.SECOND);

            assertThatThrownBy(() -> keys.forEachRemaining(key -> {})).hasStackTraceContaining("Start it again");
        }
        try (Cursor<String> keys = redis.scan(ScanOptions.NONE)) {
            assertThat(keys.stream().distinct()).hasSize(501);
        }
    }

    @Test
    void readsFromAReplicaFollowToTheNewPrimarysReplica() throws IOException {
        Map<String, String> replicas = Map.of(Databases.FIRST, "127.0.1.3", Databases.SECOND, "127.0.1.4");
        replicas.forEach((primary, replica) -> {
            DATABASES.startRedis(replica, port, tlsPort, "unsynced");
            cli(replica, "replicaof " + primary + " " + port);
            DATABASES.awaitSuccess("redis-cli -h " + replica + " -p " + port + " get name | grep " + primary);
            DATABASES.awaitSuccess("redis-cli -h " + primary + " -p " + port + " info replication | grep state=online");
        });
        var values = startOnFirst("spring.data.redis.lettuce.read-from=replica").opsForValue();
        assertThat(values.get("name")).isEqualTo(Databases.FIRST);

        moveTo(Databases.SECOND);

        assertThat(values.get("name")).isEqualTo(Databases.SECOND);
        assertThat(cli(Databases.SECOND, "info commandstats")).doesNotContain("cmdstat_get:");
    }

    @Test
    void withReadFromEverySentinelIsListenedTo() throws IOException {
        int sentinel = Images.freePort();
        List<String> sentinels = List.of("127.0.1.5", "127.0.1.6", "127.0.1.7");
        sentinels.forEach(address -> startSentinel(address, sentinel, Databases.FIRST));

        start(
                        sentinels.stream()
                                .map(address -> srv(0, sentinel, address))
                                .collect(Collectors.joining("\n")),
                        Application.WithoutDatabase.class,
                        "spring.data.redis.sentinel.master=main",
                        "spring.data.redis.sentinel.nodes=db.discovered:26379",
                        "spring.data.redis.lettuce.read-from=replica-preferred")
                .opsForValue()
                .increment("n");

        sentinels.forEach(address ->
                DATABASES.awaitSuccess("redis-cli -h " + address + " -p " + sentinel + " client list | grep flags=P"));
        assertThat(cli(Databases.FIRST, "get n")).isEqualTo("1");
    }

    private void startSentinel(String address, int sentinelPort, String master) {
        DATABASES.sh(
                "echo 'sentinel monitor main %4$s %2$d 1' >%1$s.conf; redis-server %1$s.conf --sentinel --bind %1$s --port %3$d --daemonize yes"
                        .formatted(address, port, sentinelPort, master));
        DATABASES.awaitSuccess("redis-cli -h " + address + " -p " + sentinelPort + " ping");
    }
}
