package io.github.dnsdiscovery.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lettuce.core.ClientOptions;
import io.lettuce.core.RedisChannelHandler;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisConnectionStateListener;
import io.lettuce.core.SslOptions;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.resource.NettyCustomizer;
import io.netty.channel.Channel;
import io.netty.channel.EventLoop;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.data.redis.autoconfigure.ClientResourcesBuilderCustomizer;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.annotation.Bean;
import org.springframework.data.redis.connection.RedisConnection;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.RedisStandaloneConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceClientConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.connection.stream.StreamOffset;
import org.springframework.data.redis.connection.stream.StreamReadOptions;
import org.springframework.data.redis.core.Cursor;
import org.springframework.data.redis.core.ReactiveStringRedisTemplate;
import org.springframework.data.redis.core.RedisCallback;
import org.springframework.data.redis.core.ScanOptions;
import org.springframework.data.redis.core.StringRedisTemplate;
import org.testcontainers.junit.jupiter.Testcontainers;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

@Testcontainers(disabledWithoutDocker = true)
@EnabledOnOs(OS.LINUX)
@ParameterizedClass
@ValueSource(booleans = {false, true})
class RedisMoveTest extends RedisServers {

    RedisMoveTest(boolean tls) {
        this.tls = tls;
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
        CompletableFuture<Long> paused = application
                .bean(ReactiveStringRedisTemplate.class)
                .opsForValue()
                .increment("n")
                .toFuture();
        moveTo(Databases.SECOND);
        assertThat(values.get("name")).isEqualTo(Databases.SECOND);
        assertThatThrownBy(paused::join).hasStackTraceContaining("is not sent again");
        assertThat(application
                        .bean(ReactiveStringRedisTemplate.class)
                        .opsForValue()
                        .get("n")
                        .block())
                .isNull();
    }

    /** Records the application's channels without keeping them in memory. */
    static class ChannelRecorder implements NettyCustomizer {
        final List<WeakReference<Channel>> channels = new CopyOnWriteArrayList<>();

        @Bean
        ClientResourcesBuilderCustomizer recordChannels() {
            return resources -> resources.nettyCustomizer(this);
        }

        @Override
        public void afterChannelInitialized(Channel channel) {
            channels.add(new WeakReference<>(channel));
        }
    }

    @Test
    void aChannelThatAMoveHasClosedIsNotKeptInMemory() throws Exception {
        var values = start(srv(0, port, Databases.FIRST), ChannelRecorder.class).opsForValue();
        List<WeakReference<Channel>> channels = application.bean(ChannelRecorder.class).channels;
        assertThat(values.get("name")).isEqualTo(Databases.FIRST);
        moveTo(Databases.SECOND);
        assertThat(values.get("name")).isEqualTo(Databases.SECOND);
        WeakReference<Channel> left = channels.get(channels.size() - 1);
        EventLoop eventLoop = left.get().eventLoop();

        moveTo(Databases.FIRST);
        assertThat(values.get("name")).isEqualTo(Databases.FIRST);

        // An event loop runs its timers in order, so the channel's short timers precede this one however busy it is.
        eventLoop.schedule(System::gc, 2, SECONDS).get(30, SECONDS);
        assertThat(left.get()).isNull();
    }

    @Test
    @ExtendWith(OutputCaptureExtension.class)
    void aBlockedPopThatHoldsUpAMoveCausesOneWarning(CapturedOutput output) throws Exception {
        String warning = "a blocking command is still waiting";
        startOnFirst();
        CompletableFuture<String> popped = blockedPop(Databases.FIRST);

        moveTo(Databases.SECOND);

        FailoverContract.eventually().until(() -> output.getAll().contains(warning));
        cli(Databases.FIRST, "rpush jobs one");
        assertThat(popped.get(30, SECONDS)).isEqualTo("one");
        assertThat(output.getAll()).containsOnlyOnce(warning);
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

    static class FactoryWithOptions {
        static ClientOptions.Builder clientOptions;

        @Bean
        LettuceConnectionFactory withOptions(SslBundles bundles) {
            var client = LettuceClientConfiguration.builder().commandTimeout(Duration.ofSeconds(10));
            if (bundles.getBundleNames().contains("any")) {
                client.useSsl();
                clientOptions.sslOptions(SslOptions.builder()
                        .trustManager(bundles.getBundle("any").getManagers().getTrustManagerFactory())
                        .build());
            }
            LettuceConnectionFactory factory = new LettuceConnectionFactory(
                    new RedisStandaloneConfiguration("db.discovered"),
                    client.clientOptions(clientOptions.build()).build());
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
        FactoryWithOptions.clientOptions = options;
        var values =
                start(srv(0, port, Databases.FIRST), FactoryWithOptions.class).opsForValue();
        // A reactive caller would have Spring validate the connection on its own event loop.
        assertEveryCommandRunsOnceThroughMoves(
                () -> Mono.fromCallable(() -> values.increment("n")).subscribeOn(Schedulers.boundedElastic()));
    }

    @Test
    void withoutAutoReconnectCommandsFailWhenTheServerClosesTheConnection() throws IOException {
        FactoryWithOptions.clientOptions = ClientOptions.builder().autoReconnect(false);
        start(srv(0, port, Databases.FIRST), FactoryWithOptions.class);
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
        awaitBlockedClients(address, 1);
        return popped;
    }

    @Test
    void aBlockedPopGetsItsElementFromTheOldServerAndTheNextPopGoesToTheNew() throws Exception {
        var jobs = startOnFirst().opsForList();
        CompletableFuture<String> reactive = blockedPop(Databases.FIRST);
        CompletableFuture<String> blocking =
                CompletableFuture.supplyAsync(() -> jobs.leftPop("jobs", Duration.ofSeconds(50)));
        awaitBlockedClients(Databases.FIRST, 2);

        moveTo(Databases.SECOND);

        assertThatThrownBy(() -> reactive.get(1, SECONDS)).isInstanceOf(TimeoutException.class);
        cli(Databases.FIRST, "rpush jobs one two");
        assertThat(reactive.get(30, SECONDS)).isEqualTo("one");
        assertThat(blocking.get(30, SECONDS)).isEqualTo("two");
        cli(Databases.SECOND, "rpush jobs three");
        assertThat(jobs.leftPop("jobs", Duration.ofSeconds(30))).isEqualTo("three");
    }

    @Test
    void aBlockedPopGoesOnWaitingOnTheNewServerWhenTheOldOneStops() throws Exception {
        startOnFirst();
        CompletableFuture<String> popped = blockedPop(Databases.FIRST);

        moveTo(Databases.SECOND);
        cli(Databases.FIRST, "shutdown nosave");
        cli(Databases.SECOND, "rpush jobs moved");

        assertThat(popped.get(30, SECONDS)).isEqualTo("moved");
    }

    private void awaitBlockedClients(String address, int count) {
        DATABASES.awaitSuccess(
                "redis-cli -h " + address + " -p " + port + " info clients | grep ^blocked_clients:" + count);
    }

    @Test
    void anAbandonedWatchKeepsNoWriteOnTheOldServerAndItsTransactionNeverCommits() throws IOException {
        startOnFirst();
        String key = "n";
        RedisClient client =
                (RedisClient) application.bean(LettuceConnectionFactory.class).getRequiredNativeClient();
        try (StatefulRedisConnection<String, String> connection = client.connect()) {
            connection.sync().watch(key);
            moveTo(Databases.SECOND);

            connection.sync().incr(key);
            connection.sync().multi();
            connection.sync().incr(key);

            assertThatThrownBy(connection.sync()::exec).hasMessageContaining("discarded");
            assertThat(connection.sync().incr(key)).isEqualTo(2);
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
    void commandsRunInTheirOrderAndListenersAreNotifiedOfTheMove() throws Exception {
        startOnFirst();
        RedisClient client =
                (RedisClient) application.bean(LettuceConnectionFactory.class).getRequiredNativeClient();
        try (StatefulRedisConnection<String, String> connection = client.connect()) {
            List<String> events = new CopyOnWriteArrayList<>();
            connection.addListener(new RedisConnectionStateListener() {
                @Override
                public void onRedisDisconnected(RedisChannelHandler<?, ?> connection) {
                    events.add("disconnected");
                }

                @Override
                public void onRedisConnected(RedisChannelHandler<?, ?> connection, SocketAddress address) {
                    events.add("connected");
                }
            });
            cli(Databases.FIRST, "client pause 60000 write");
            CompletableFuture<Long> earlier = connection.async().incr("n").toCompletableFuture();
            moveTo(Databases.SECOND);
            CompletableFuture<String> later = connection.async().get("name").toCompletableFuture();
            assertThatThrownBy(() -> later.get(1, SECONDS)).isInstanceOf(TimeoutException.class);
            cli(Databases.FIRST, "client unpause");
            assertThat(earlier.get(30, SECONDS)).isOne();
            assertThat(later.get(30, SECONDS)).isEqualTo(Databases.SECOND);
            Awaitility.await().untilAsserted(() -> assertThat(events).containsExactly("disconnected", "connected"));
        }
    }

    @Test
    void aWorkerLosesNoLargeJobInMoves() throws Exception {
        var jobs = startOnFirst().opsForList();
        for (String address : Databases.BY_NAME.values()) {
            cli(address, "eval \"for i = 1, 20 do redis.call('rpush', 'jobs', string.rep('x', 4000000)) end\" 0");
        }
        AtomicInteger done = new AtomicInteger();
        for (int i = 0; i < 6; i++) {
            var worker = CompletableFuture.runAsync(() -> IntStream.range(0, 5)
                    .forEach(job -> done.addAndGet(jobs.leftPop("jobs", Duration.ofSeconds(1)) == null ? 0 : 1)));
            application.publish(srv(0, port, i % 2 == 0 ? Databases.SECOND : Databases.FIRST));
            application.service().refresh().join();
            worker.get(60, SECONDS);
        }
        assertThat(done.get()
                        + Integer.parseInt(cli(Databases.FIRST, "llen jobs"))
                        + Integer.parseInt(cli(Databases.SECOND, "llen jobs")))
                .isEqualTo(40);
    }

    @Test
    void aPatternSubscriberReceivesMessagesAfterConsecutiveMoves() throws Exception {
        startOnFirst();
        CompletableFuture<?> message = application
                .bean(ReactiveStringRedisTemplate.class)
                .listenToPattern("news.*")
                .next()
                .toFuture();
        DATABASES.awaitSuccess("redis-cli -h " + Databases.FIRST + " -p " + port + " pubsub numpat | grep 1");
        for (int i = 0; i < 15; i++) {
            moveTo(i % 2 == 0 ? Databases.SECOND : Databases.FIRST);
        }
        Awaitility.await()
                .until(() -> !cli(Databases.SECOND, "publish news.a moved").isEmpty() && message.isDone());
        assertThat(message).isCompleted();
    }

    @Test
    void aFactoryKeepsToOneOfSeveralAddresses() throws IOException {
        StringRedisTemplate redis = start(
                srv(0, port, Databases.FIRST) + "\n" + srv(0, port, Databases.SECOND),
                Application.WithoutDatabase.class);
        String firstServer = redis.opsForValue().get("name");
        for (int i = 0; i < 12; i++) {
            assertThat(redis.executePipelined((RedisCallback<byte[]>)
                            connection -> connection.stringCommands().get("name".getBytes(UTF_8))))
                    .containsExactly(firstServer);
        }
    }

    @Test
    void aReplicaThatDnsPutsFirstServesReadsAsOnAPlainName() throws Exception {
        start(srv(0, port, Databases.FIRST) + "\n" + srv(1, port, Databases.SECOND), Application.WithoutDatabase.class);
        var values = application.bean(StringRedisTemplate.class).opsForValue();
        assertThat(values.get("name")).isEqualTo(Databases.FIRST);
        cli(Databases.SECOND, "replicaof 127.0.0.1 " + FreePorts.next());

        application.move(srv(1, port, Databases.FIRST), srv(0, port, Databases.SECOND));

        Awaitility.await().until(() -> Databases.SECOND.equals(values.get("name")));
    }

    @Test
    void aFailoverWaitsUntilTheStandbyIsPromoted() throws Exception {
        start(
                srv(0, port, Databases.FIRST) + "\n" + srv(1, port, Databases.SECOND),
                Application.WithoutDatabase.class,
                "discovery.services.db.failover-after=0s");
        var values = application.bean(ReactiveStringRedisTemplate.class).opsForValue();
        assertThat(values.get("name").block()).isEqualTo(Databases.FIRST);
        cli(Databases.SECOND, "replicaof 127.0.0.1 " + FreePorts.next());
        cli(Databases.FIRST, "shutdown nosave");
        Awaitility.await()
                .until(() -> cli(Databases.SECOND, "info commandstats").contains("hello"));
        CompletableFuture<Long> write = values.increment("n").toFuture();
        assertThatThrownBy(() -> write.get(2, SECONDS)).isInstanceOf(TimeoutException.class);
        cli(Databases.SECOND, "replicaof no one");
        assertThat(write.get(30, SECONDS)).isOne();
    }

    @Test
    void afterTheDrainTimeoutABlockedPopFollowsEachMoveAndAStreamsPollEndsEmpty() throws Exception {
        var streams = startOnFirst("discovery.services.db.drain-timeout=1s").opsForStream();
        CompletableFuture<String> popped = blockedPop(Databases.FIRST);
        for (String address : List.of(Databases.SECOND, Databases.FIRST)) {
            moveTo(address);
            DATABASES.awaitSuccess(
                    "redis-cli -h " + address + " -p " + port + " info clients | grep ^blocked_clients:1");
        }
        cli(Databases.FIRST, "rpush jobs back");
        assertThat(popped.get(30, SECONDS)).isEqualTo("back");

        @SuppressWarnings("unchecked")
        var poll = CompletableFuture.supplyAsync(() ->
                streams.read(StreamReadOptions.empty().block(Duration.ofSeconds(50)), StreamOffset.latest("events")));
        DATABASES.awaitSuccess(
                "redis-cli -h " + Databases.FIRST + " -p " + port + " info clients | grep ^blocked_clients:1");
        moveTo(Databases.SECOND);
        assertThat(poll.get(30, SECONDS)).isEmpty();
    }

    @Test
    void aStandbyThatWasAReplicaIsAskedAgainAfterASwitchover() throws Exception {
        var values = start(
                        srv(0, port, Databases.FIRST) + "\n" + srv(1, port, Databases.SECOND),
                        Application.WithoutDatabase.class,
                        "discovery.services.db.failover-after=0s")
                .opsForValue();
        assertThat(values.get("name")).isEqualTo(Databases.FIRST);
        cli(Databases.SECOND, "replicaof 127.0.0.1 " + FreePorts.next());
        application.move(srv(1, port, Databases.FIRST), srv(0, port, Databases.SECOND));
        assertThat(values.get("name")).isEqualTo(Databases.FIRST);
        cli(Databases.SECOND, "replicaof no one");
        cli(Databases.FIRST, "replicaof 127.0.0.1 " + FreePorts.next());
        Awaitility.await().ignoreExceptions().until(() -> values.increment("n") > 0);
        assertThat(values.get("name")).isEqualTo(Databases.SECOND);
    }
}
