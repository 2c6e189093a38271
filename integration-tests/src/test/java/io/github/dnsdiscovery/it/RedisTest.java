package io.github.dnsdiscovery.it;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lettuce.core.internal.HostAndPort;
import io.lettuce.core.resource.MappingSocketAddressResolver;
import io.lettuce.core.resource.NettyCustomizer;
import io.netty.channel.Channel;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.springframework.boot.data.redis.autoconfigure.ClientResourcesBuilderCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.dao.QueryTimeoutException;
import org.springframework.data.redis.connection.ReactiveSubscription;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.core.ReactiveStringRedisTemplate;
import org.testcontainers.junit.jupiter.Testcontainers;

@Testcontainers(disabledWithoutDocker = true)
@EnabledOnOs(OS.LINUX)
class RedisTest extends RedisServers {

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
        // Once a handshake has failed, Lettuce gives its error to new commands in place of queueing them.
        assertThatThrownBy(() -> values.get("name"))
                .satisfiesAnyOf(
                        failure -> assertThat(failure).isInstanceOf(QueryTimeoutException.class),
                        failure -> assertThat(failure).hasStackTraceContaining("SSLHandshakeException"));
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
    void theFirstCommandSkipsADeadEndpointWhileDnsIsDownAndTheApplicationsCustomizerApplies() throws IOException {
        var values = start(
                        srv(0, FreePorts.next(), Databases.FIRST) + "\n" + srv(1, port, Databases.SECOND),
                        OwnCustomizer.class,
                        "discovery.services.db.failover-after=0s")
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
        var values = start(
                        srv(0, port, Databases.FIRST) + "\n" + srv(1, port, Databases.SECOND),
                        OwnFactory.class,
                        "discovery.services.db.failover-after=0s")
                .opsForValue();
        assertThat(values.get("name")).isEqualTo(Databases.FIRST);
        cli(Databases.FIRST, "shutdown nosave");
        Awaitility.await().ignoreExceptions().until(() -> values.get("name"), Databases.SECOND::equals);
    }

    @Test
    void theSentinelsComeFromDnsAndTheMasterFromThem() throws IOException {
        int sentinel = FreePorts.next();
        for (String address : List.of(Databases.FIRST, Databases.SECOND)) {
            startSentinel(address, sentinel, address);
        }
        var values = start(
                        srv(0, FreePorts.next(), Databases.SECOND) + "\n" + srv(1, sentinel, Databases.FIRST),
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

    @Test
    void aSubscriberLeavesASilentMasterOnlyOnceTheSentinelsNameAnother() throws IOException {
        int sentinel = FreePorts.next();
        String toSentinel = "redis-cli -h " + Databases.SECOND + " -p " + sentinel + " sentinel ";
        try (Relay network = new Relay(FailoverContract.FIRST, port, new InetSocketAddress(Databases.FIRST, port))) {
            startSentinel(Databases.SECOND, sentinel, FailoverContract.FIRST);
            start(
                    srv(0, sentinel, Databases.SECOND),
                    Application.WithoutDatabase.class,
                    "spring.data.redis.sentinel.master=main",
                    "spring.data.redis.sentinel.nodes=db.discovered:26379");
            List<String> received = new CopyOnWriteArrayList<>();
            application
                    .bean(ReactiveStringRedisTemplate.class)
                    .listenToChannelLater("news")
                    .block()
                    .subscribe(message -> received.add(message.getMessage()), closed -> {});

            var unused = network.holdReplies();
            cli(Databases.FIRST, "publish news late");
            FailoverContract.eventually().during(Duration.ofSeconds(8)).until(received::isEmpty);
            network.releaseReplies();
            FailoverContract.eventually().until(() -> received.contains("late"));

            network.goSilent();
            DATABASES.sh(
                    toSentinel + "remove main; " + toSentinel + "monitor main " + Databases.SECOND + " " + port + " 1");
            FailoverContract.eventually()
                    .until(() -> cli(Databases.SECOND, "pubsub channels").contains("news"));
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
    void theServiceResolvesTheHostNameThatAReplicaAnnounces() throws IOException {
        cli(Databases.SECOND, "config set replica-announce-ip replica.example.com");
        cli(Databases.SECOND, "replicaof " + Databases.FIRST + " " + port);
        DATABASES.awaitSuccess(
                "redis-cli -h " + Databases.FIRST + " -p " + port + " info replication | grep state=online");
        var values = start(
                        srv(0, port, Databases.FIRST) + "\nreplica A " + Databases.SECOND,
                        Application.WithoutDatabase.class,
                        "spring.data.redis.lettuce.read-from=replica")
                .opsForValue();

        assertThat(values.get("name")).isEqualTo(Databases.FIRST);

        assertThat(cli(Databases.SECOND, "info commandstats")).contains("cmdstat_get:");
    }

    @Test
    void withReadFromTheClientSubscribesToEverySentinel() throws IOException {
        int sentinel = FreePorts.next();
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
