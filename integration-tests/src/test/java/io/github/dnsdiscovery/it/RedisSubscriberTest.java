package io.github.dnsdiscovery.it;

import static io.github.dnsdiscovery.it.Databases.FIRST;
import static io.github.dnsdiscovery.it.Databases.SECOND;
import static io.github.dnsdiscovery.it.FailoverContract.eventually;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.lettuce.core.RedisClient;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.core.ReactiveStringRedisTemplate;
import org.springframework.data.redis.core.StringRedisTemplate;
import org.springframework.data.redis.listener.ChannelTopic;
import org.springframework.data.redis.listener.RedisMessageListenerContainer;
import org.testcontainers.junit.jupiter.Testcontainers;

/** A subscriber stays on its server for as long as replication brings it the messages of the one that DNS selects. */
@Testcontainers(disabledWithoutDocker = true)
@EnabledOnOs(OS.LINUX)
class RedisSubscriberTest extends RedisServers {

    private static final String MASTER = "127.0.1.3";

    private void replicate(String replica, String master) {
        cli(master, "config set repl-diskless-sync-delay 0");
        cli(replica, "replicaof " + master + " " + port);
        await(replica, "info replication", "master_link_status:up");
    }

    private void await(String address, String command, String part) {
        eventually().untilAsserted(() -> assertThat(cli(address, command)).contains(part));
    }

    private List<String> subscribe(String channel) {
        List<String> received = new CopyOnWriteArrayList<>();
        application
                .bean(ReactiveStringRedisTemplate.class)
                .listenToChannelLater(channel)
                .block()
                .subscribe(message -> received.add(message.getMessage()), closed -> {});
        return received;
    }

    /** Returns once the new server has been asked about replication, and has not got the subscription in the next two seconds. */
    private void moveAndAwaitReplicationCheck(String address) {
        moveTo(address);
        eventually().until(() -> cli(address, "client list").contains("cmd=info"));
        eventually()
                .during(Duration.ofSeconds(2))
                .until(() -> cli(address, "pubsub channels").isEmpty());
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void subscribersReceiveEveryMessageOnceWhileANameRotatesAmongReplicas(boolean overTls) throws Exception {
        tls = overTls;
        DATABASES.startRedis(MASTER, port, tlsPort, MASTER);
        replicate(FIRST, MASTER);
        replicate(SECOND, MASTER);
        startOnFirst();
        List<String> reactive = subscribe("news");
        List<String> blocking = new CopyOnWriteArrayList<>();
        RedisMessageListenerContainer container = new RedisMessageListenerContainer();
        container.setConnectionFactory(application.bean(RedisConnectionFactory.class));
        container.setTaskExecutor(Runnable::run);
        container.addMessageListener((message, pattern) -> blocking.add(message.toString()), new ChannelTopic("news"));
        container.afterPropertiesSet();
        container.start();
        AtomicBoolean moving = new AtomicBoolean(true);
        CompletableFuture<Integer> published = CompletableFuture.supplyAsync(() -> publishWhile(moving));

        for (int i = 0; i < 2; i++) {
            moveAndAwaitReplicationCheck(SECOND);
            moveTo(FIRST);
            // Once their server is selected again, the subscribers close the connections that they opened for the
            // replication check.
            eventually()
                    .until(() -> !(cli(FIRST, "client list") + cli(SECOND, "client list"))
                            .matches("(?s).*flags=N [^\\n]*cmd=info.*"));
        }
        moving.set(false);

        List<String> all = IntStream.range(0, published.get(30, SECONDS))
                .mapToObj(String::valueOf)
                .toList();
        eventually().until(() -> reactive.size() >= all.size() && blocking.size() >= all.size());
        assertThat(reactive).isNotEmpty().isEqualTo(all);
        assertThat(blocking).isEqualTo(all);
        container.destroy();
    }

    @Test
    void aSubscriberFollowsItsOwnApplicationsPublisherToAReplica() throws Exception {
        replicate(SECOND, FIRST);
        startOnFirst();
        List<String> received = subscribe("news");
        StringRedisTemplate redis = application.bean(StringRedisTemplate.class);
        redis.convertAndSend("news", "before");
        // A replica that lags would deliver that message once more after the move.
        cli(FIRST, "set marker replicated");
        await(SECOND, "get marker", "replicated");

        moveTo(SECOND);
        await(SECOND, "pubsub channels", "news");
        redis.convertAndSend("news", "after");

        eventually().untilAsserted(() -> assertThat(received).containsExactly("before", "after"));
    }

    private int publishWhile(AtomicBoolean moving) {
        try (RedisClient client = RedisClient.create("redis://" + MASTER + ":" + port)) {
            var commands = client.connect().sync();
            int count = 0;
            while (moving.get()) {
                commands.publish("news", String.valueOf(count++));
                commands.waitForReplication(2, 1000);
            }
            return count;
        }
    }

    @Test
    void aSubscriberThatStayedMovesOnceTheNewServerIsPromoted() throws IOException {
        replicate(SECOND, FIRST);
        startOnFirst();
        subscribe("news");
        moveAndAwaitReplicationCheck(SECOND);
        assertThat(cli(FIRST, "pubsub channels")).isEqualTo("news");

        cli(SECOND, "replicaof no one");

        await(SECOND, "pubsub channels", "news");
    }

    @Test
    void aSubscriberThatStayedOnAReplicaMovesOnceItsLinkIsDown() throws IOException {
        replicate(FIRST, SECOND);
        startOnFirst();
        subscribe("news");
        moveAndAwaitReplicationCheck(SECOND);
        assertThat(cli(FIRST, "pubsub channels")).isEqualTo("news");

        cli(FIRST, "replicaof 127.0.0.1 " + FreePorts.next());

        await(SECOND, "pubsub channels", "news");
    }

    @Test
    void aKeyspaceListenerFollowsToTheMasterWhichAloneReportsExpiry() throws IOException {
        replicate(FIRST, SECOND);
        startOnFirst();
        subscribe("__keyevent@0__:expired");

        moveTo(SECOND);

        await(SECOND, "pubsub channels", "expired");
    }

    @Test
    void aSubscriberMovesIfItMayNotAskAboutReplication() throws IOException {
        replicate(FIRST, SECOND);
        cli(SECOND, "acl setuser default -info");
        startOnFirst();
        subscribe("news");

        moveTo(SECOND);

        await(SECOND, "pubsub channels", "news");
    }

    @Test
    void anIdleSubscriberLeavesADeadServerThatDnsStillLists() throws IOException {
        try (Relay network = new Relay(FailoverContract.FIRST, port, new InetSocketAddress(FIRST, port))) {
            start(
                    srv(0, port, FailoverContract.FIRST) + "\n" + srv(1, port, SECOND),
                    Application.WithoutDatabase.class,
                    "discovery.services.db.failover-after=0s");
            subscribe("news");
            assertThat(cli(FIRST, "pubsub channels")).isEqualTo("news");

            network.goSilent();

            await(SECOND, "pubsub channels", "news");
        }
    }

    @Test
    void theDrainTimeoutMovesASubscriberThatWouldStay() throws IOException {
        replicate(FIRST, SECOND);
        startOnFirst("discovery.services.db.drain-timeout=1s");
        subscribe("news");

        moveTo(SECOND);

        await(SECOND, "pubsub channels", "news");
    }
}
