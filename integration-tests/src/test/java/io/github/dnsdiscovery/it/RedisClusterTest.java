package io.github.dnsdiscovery.it;

import static io.github.dnsdiscovery.it.FailoverContract.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lettuce.core.ClientOptions.DisconnectedBehavior;
import io.lettuce.core.cluster.ClusterClientOptions;
import io.lettuce.core.cluster.RedisClusterClient;
import io.lettuce.core.cluster.UnknownPartitionException;
import io.lettuce.core.cluster.api.async.RedisAdvancedClusterAsyncCommands;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.data.redis.autoconfigure.LettuceClientOptionsBuilderCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.data.redis.connection.ReactiveSubscription;
import org.springframework.data.redis.connection.RedisClusterConnection;
import org.springframework.data.redis.connection.RedisClusterNode;
import org.springframework.data.redis.connection.lettuce.LettuceConnection.PipeliningFlushPolicy;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.core.ReactiveStringRedisTemplate;
import org.springframework.data.redis.core.RedisCallback;
import org.springframework.data.redis.core.StringRedisTemplate;
import org.testcontainers.junit.jupiter.Container;
import org.testcontainers.junit.jupiter.Testcontainers;

/** The service lists the seeds, and the seeds supply the topology. Each cluster stores its colour under {@link #KEYS}, so a read shows which cluster has answered. */
@Testcontainers(disabledWithoutDocker = true)
@EnabledOnOs(value = OS.LINUX, disabledReason = "needs more loopback addresses")
class RedisClusterTest {

    private static final String[] BLUE = {"127.0.1.1", "127.0.1.2", "127.0.1.3"};
    private static final String[] GREEN = {"127.0.2.1", "127.0.2.2"};
    private static final String REPLICA = "127.0.1.4";
    private static final List<String> KEYS = List.of("a", "b", "c");

    /** This key's slot belongs to the first master. */
    private static final String KEY = "b";

    /** Lettuce sends this command on each connection that reads a topology, so it shows in the statistics of the nodes that were asked. */
    private static final String REFRESH_COMMAND = "client|setname";

    @Container
    static final Databases DATABASES = new Databases();

    @TempDir
    Path folder;

    private final ClusterNodes nodes = new ClusterNodes(DATABASES);
    private Application application;
    private StringRedisTemplate redis;

    static class RejectWhileDisconnected {
        @Bean
        LettuceClientOptionsBuilderCustomizer rejectWhileDisconnected() {
            return options -> options.disconnectedBehavior(DisconnectedBehavior.REJECT_COMMANDS);
        }
    }

    /** Lettuce 6 validates membership by default, and Lettuce 7.5 does not. */
    static class ValidateMembership {
        @Bean
        LettuceClientOptionsBuilderCustomizer validateMembership() {
            return options -> ((ClusterClientOptions.Builder) options).validateClusterNodeMembership(true);
        }
    }

    @AfterEach
    void stop() {
        nodes.crashAll();
        application.close();
    }

    private void createCluster(String... masters) {
        nodes.start(masters);
        nodes.form(masters);
    }

    private void writeColour(String colour, String... masters) {
        nodes.awaitUp(masters);
        nodes.cli(
                masters[0],
                KEYS.stream().map(key -> "set " + key + " " + colour).toArray(String[]::new));
    }

    private String[] seeds(String... addresses) {
        return Stream.of(addresses).map(address -> "seeds A " + address).toArray(String[]::new);
    }

    private void startOn(List<String> seeds, Class<?> extra, String... settings) throws IOException {
        application = new Application(folder, seeds(seeds.toArray(String[]::new)));
        application.start(
                List.of(Application.WithoutDatabase.class, extra),
                Stream.concat(
                                Stream.of(
                                        "discovery.services.db.uri=dns://seeds.example.com.:" + nodes.port,
                                        "spring.data.redis.cluster.nodes=db.discovered:6379"),
                                Stream.of(settings))
                        .toArray(String[]::new));
        redis = application.bean(StringRedisTemplate.class);
        assertThat(colours()).containsOnly("blue");
    }

    private void startOn(String... seeds) throws IOException {
        startOn(List.of(seeds), ClusterNodes.AnnouncedNames.class);
    }

    private String[] primaryAndStandby(String primary, String standby) {
        return new String[] {
            "_db._tcp SRV 0 0 " + nodes.port + " primary",
            "_db._tcp SRV 1 0 " + nodes.port + " standby",
            "primary A " + primary,
            "standby A " + standby
        };
    }

    /** @param asksKnownNodes whether the known nodes supply the topology when no seed does, which is the default */
    private void startWithStandby(String primary, String standby, boolean asksKnownNodes) throws IOException {
        application = new Application(folder, primaryAndStandby(primary, standby));
        application.start(
                List.of(Application.WithoutDatabase.class),
                "discovery.services.db.uri=srv://_db._tcp.example.com.",
                "spring.data.redis.lettuce.cluster.refresh.dynamic-refresh-sources=" + asksKnownNodes,
                "spring.data.redis.cluster.nodes=db.discovered:6379");
        redis = application.bean(StringRedisTemplate.class);
        assertThat(colours()).containsOnly("blue");
    }

    private List<String> colours() {
        return KEYS.stream().map(redis.opsForValue()::get).toList();
    }

    private void awaitColour(String colour) {
        eventually().untilAsserted(() -> assertThat(colours()).containsOnly(colour));
    }

    private static <T> Future<T> inBackground(Callable<T> work) {
        FutureTask<T> task = new FutureTask<>(work);
        new Thread(task).start();
        return task;
    }

    private Set<String> subscribe() {
        Set<String> received = ConcurrentHashMap.newKeySet();
        application
                .bean(ReactiveStringRedisTemplate.class)
                .listenToChannelLater("news")
                .block()
                .map(ReactiveSubscription.Message::getMessage)
                .subscribe(received::add, closed -> {});
        return received;
    }

    private void awaitNewsFrom(String address, Set<String> received) {
        eventually().until(() -> nodes.cli(address, "publish news " + address) != null && received.contains(address));
    }

    /** Waits until a seed has been asked twice, because the first refresh has had all of its effects by then. */
    private void awaitTwoRefreshes(String seed) {
        nodes.awaitReply(seed, "info commandstats", "cluster|info:calls=\\([2-9]\\|[1-9][0-9]\\)");
    }

    private void addReplicaOfFirstMaster() {
        nodes.start(REPLICA);
        nodes.meet(REPLICA, BLUE);
        nodes.awaitReply(REPLICA, "cluster replicate " + nodes.cli(BLUE[0], "cluster myid"), "OK");
        writeColour("blue", BLUE);
        // A replica that has copied nothing is not promoted.
        nodes.awaitReply(REPLICA, "info replication", "master_link_status:up");
        writeColour("blue", BLUE);
        Stream.of(BLUE).forEach(master -> nodes.awaitReply(master, "cluster nodes", "slave"));
    }

    @Test
    void commandsAndSubscriptionsFollowToAClusterThatAnnouncesNamesAndEachRunsOnce() throws Exception {
        createCluster(BLUE);
        createCluster(GREEN);
        nodes.cli(GREEN[0], "config set cluster-announce-hostname db1.example.com");
        nodes.cli(GREEN[1], "config set cluster-announce-hostname db2.example.com");
        writeColour("blue", BLUE);
        writeColour("green", GREEN);
        startOn(BLUE);
        Set<String> received = subscribe();
        AtomicBoolean stopped = new AtomicBoolean();
        List<Future<Long>> callers = KEYS.stream()
                .map(key -> inBackground(() -> {
                    long calls = 0;
                    for (; !stopped.get(); calls++) {
                        redis.opsForValue().increment("{" + key + "}n");
                    }
                    return calls;
                }))
                .toList();

        application.publish(seeds(GREEN));

        awaitColour("green");
        awaitNewsFrom(GREEN[0], received);
        stopped.set(true);
        for (int i = 0; i < KEYS.size(); i++) {
            String count = "incrby {" + KEYS.get(i) + "}n 0";
            assertThat(callers.get(i).get(30, SECONDS))
                    .isEqualTo(Long.parseLong(nodes.cli(BLUE[0], count)) + Long.parseLong(nodes.cli(GREEN[0], count)));
        }
        // The only remaining client is redis-cli itself.
        Stream.of(BLUE).forEach(old -> nodes.awaitReply(old, "info clients", "connected_clients:1\\b"));
    }

    /** The new cluster divides its slots differently, so none of its nodes can stand in for the listed one. */
    @Test
    void aCommandForANodeThatWasListedBeforeAMoveIsRefusedAndCanBeRepeated() throws Exception {
        createCluster(BLUE);
        createCluster(GREEN);
        writeColour("blue", BLUE);
        writeColour("green", GREEN);
        startOn(List.of(BLUE), ValidateMembership.class);
        try (RedisClusterConnection cluster =
                application.bean(LettuceConnectionFactory.class).getClusterConnection()) {
            RedisClusterNode listed = cluster.clusterGetNodeForKey(KEY.getBytes(UTF_8));
            var lettuce = (RedisAdvancedClusterAsyncCommands<?, ?>) cluster.getNativeConnection();

            application.publish(seeds(GREEN));
            awaitColour("green");

            assertThatThrownBy(() -> cluster.serverCommands().flushDb(listed))
                    .hasMessageContaining("is unknown to cluster");
            assertThatThrownBy(() -> lettuce.getConnection(listed.getHost(), listed.getPort())
                            .flushdb())
                    .isInstanceOf(UnknownPartitionException.class);
            assertThat(colours()).containsOnly("green");

            cluster.serverCommands().flushDb(cluster.clusterGetNodeForKey(KEY.getBytes(UTF_8)));
        }
        assertThat(redis.hasKey(KEY)).isFalse();
        assertThat(nodes.cli(BLUE[0], "get " + KEY)).isEqualTo("blue");
    }

    /** The node keeps its ID, name and port, as the pod of a StatefulSet does, and the old address goes silent. */
    @Test
    void aNodeIsFollowedWhenTheNameThatItAnnouncesGetsAnotherAddress() throws Exception {
        createCluster(BLUE[0]);
        nodes.cli(BLUE[0], "config set cluster-announce-hostname node.example.com");
        writeColour("blue", BLUE[0]);
        String seed = "seeds A " + BLUE[0];
        application = new Application(folder, seed, "node A " + FailoverContract.FIRST);
        try (Relay network =
                new Relay(FailoverContract.FIRST, nodes.port, new InetSocketAddress(BLUE[0], nodes.port))) {
            application.start(
                    List.of(Application.WithoutDatabase.class),
                    "discovery.services.db.uri=dns://seeds.example.com.:" + nodes.port,
                    "spring.data.redis.cluster.nodes=db.discovered:6379");
            redis = application.bean(StringRedisTemplate.class);
            assertThat(colours()).containsOnly("blue");

            network.goSilent();
            Future<String> read = inBackground(() -> redis.opsForValue().get(KEY));
            application.publish(seed, "node A " + BLUE[0]);

            assertThat(read.get(30, SECONDS)).isEqualTo("blue");
        }
    }

    @Test
    void aRedirectedPopEndsInTheOldClusterWhileOtherCommandsGoToTheNew() throws Exception {
        createCluster(BLUE);
        createCluster(GREEN[0]);
        writeColour("blue", BLUE);
        writeColour("green", GREEN[0]);
        startOn(BLUE);
        String slot = nodes.cli(BLUE[0], "cluster keyslot {f}queue");
        String newOwner = nodes.cli(BLUE[1], "cluster myid");
        Stream.of(BLUE[1], BLUE[0]).forEach(node -> nodes.cli(node, "cluster setslot " + slot + " node " + newOwner));
        Future<String> pop = inBackground(() -> redis.opsForList().leftPop("{f}queue", Duration.ofSeconds(50)));
        nodes.awaitReply(BLUE[1], "info clients", "blocked_clients:1");
        assertThat(nodes.cli(BLUE[0], "info errorstats")).contains("MOVED");

        application.publish(seeds(GREEN[0]));

        awaitColour("green");
        assertThatThrownBy(() -> pop.get(2, SECONDS)).isInstanceOf(TimeoutException.class);
        nodes.cli(BLUE[1], "rpush {f}queue one two");
        assertThat(pop.get(30, SECONDS)).isEqualTo("one");
        assertThat(nodes.cli(BLUE[1], "lrange {f}queue 0 -1")).isEqualTo("two");
        // The only remaining client is redis-cli itself.
        Stream.of(BLUE).forEach(old -> nodes.awaitReply(old, "info clients", "connected_clients:1\\b"));
    }

    @Test
    void aLongPipelineIsRedirectedWithinItsTimeout() throws Exception {
        int commands = 100_000;
        createCluster(BLUE);
        writeColour("blue", BLUE);
        startOn(List.of(BLUE), ClusterNodes.AnnouncedNames.class, "spring.data.redis.timeout=20s");
        application.bean(LettuceConnectionFactory.class).setPipeliningFlushPolicy(PipeliningFlushPolicy.flushOnClose());
        String slot = nodes.cli(BLUE[0], "cluster keyslot {f}n");
        String newOwner = nodes.cli(BLUE[1], "cluster myid");
        Stream.of(BLUE[1], BLUE[0]).forEach(node -> nodes.cli(node, "cluster setslot " + slot + " node " + newOwner));

        redis.executePipelined((RedisCallback<?>) pipeline -> {
            for (int i = 0; i < commands; i++) {
                pipeline.stringCommands().incr("{f}n".getBytes(UTF_8));
            }
            return null;
        });

        assertThat(nodes.cli(BLUE[0], "info errorstats")).containsPattern("MOVED:count=\\d{6}");
        assertThat(nodes.cli(BLUE[1], "get {f}n")).isEqualTo(String.valueOf(commands));
    }

    @Test
    void aReadOnAFrozenMasterIsSentToThePromotedReplicaAndAWriteIsNot() throws Exception {
        createCluster(BLUE);
        addReplicaOfFirstMaster();
        startOn(BLUE[1]);

        nodes.freeze(BLUE[0]);
        Future<String> read = inBackground(() -> redis.opsForValue().get(KEY));
        Future<Long> write = inBackground(() -> redis.opsForValue().increment("{b}n"));

        assertThat(read.get(40, SECONDS)).isEqualTo("blue");
        assertThatThrownBy(() -> write.get(30, SECONDS)).rootCause().hasMessageContaining("may have run");
        assertThat(nodes.cli(REPLICA, "exists {b}n")).isEqualTo("0");
    }

    /** The nodes are a replica, a master that has one, and a master that has none. */
    @ParameterizedTest
    @ValueSource(strings = {REPLICA, "127.0.1.1", "127.0.1.3"})
    void aSubscriptionLeavesAFrozenNodeThatDnsNeverListed(String frozen) throws Exception {
        createCluster(BLUE);
        addReplicaOfFirstMaster();
        Stream.of(BLUE[0], BLUE[1], BLUE[2], REPLICA)
                .forEach(node -> nodes.cli(node, "config set cluster-require-full-coverage no"));
        startOn(BLUE[1]);
        Set<String> received = subscribe();
        // Lettuce takes the next node at each reconnect.
        eventually().until(() -> {
            Stream.of(BLUE[0], BLUE[1], BLUE[2], REPLICA)
                    .filter(node -> !node.equals(frozen))
                    .forEach(node -> nodes.cli(node, "client kill type pubsub"));
            return nodes.cli(frozen, "pubsub channels").contains("news");
        });

        nodes.freeze(frozen);

        awaitNewsFrom(BLUE[1], received);
    }

    @Test
    void refreshesCloseNothingOnALoneNodeThatSeveralSeedsReach() throws Exception {
        createCluster(BLUE[0]);
        writeColour("blue", BLUE[0]);
        startOn(BLUE[0], BLUE[1]);
        Future<String> pop = inBackground(() -> redis.opsForList().leftPop("queue", Duration.ofSeconds(50)));
        nodes.awaitReply(BLUE[0], "info clients", "blocked_clients:1");

        for (int i = 0; i < 6; i++) {
            nodes.cli(BLUE[0], "config resetstat");
            application.publish(i % 2 == 0 ? seeds(BLUE[0]) : seeds(BLUE[0], BLUE[1]));
            nodes.awaitReply(BLUE[0], "info commandstats", REFRESH_COMMAND);
        }

        nodes.cli(BLUE[0], "rpush queue one");
        assertThat(pop.get(30, SECONDS)).isEqualTo("one");
    }

    @Test
    void aWriteThatACrashedClusterHasNotAnsweredIsNotSentToTheNext() throws Exception {
        createCluster(BLUE[0]);
        createCluster(GREEN[0]);
        nodes.cli(BLUE[0], "config set cluster-announce-ip " + BLUE[0]);
        writeColour("blue", BLUE[0]);
        writeColour("green", GREEN[0]);
        startOn(BLUE[0]);
        nodes.cli(BLUE[0], "client pause 60000 write");
        Future<Long> write = inBackground(() -> redis.opsForValue().increment("n"));
        nodes.awaitReply(BLUE[0], "info clients", "blocked_clients:1");

        nodes.crash(BLUE[0]);
        application.publish(seeds(GREEN[0]));

        assertThatThrownBy(() -> write.get(30, SECONDS)).rootCause().hasMessageContaining("may have run");
        awaitColour("green");
        assertThat(nodes.cli(GREEN[0], "exists n")).isEqualTo("0");
    }

    @Test
    void theOnlySeedsReplicaIsPromotedAndAnotherClusterAtItsAddressGetsNoCommand() throws Exception {
        createCluster(BLUE);
        addReplicaOfFirstMaster();
        startOn(BLUE[0]);

        nodes.crash(BLUE[0]);
        Future<String> waiting = inBackground(() -> redis.opsForValue().get(KEY));
        assertThat(waiting.get(40, SECONDS)).isEqualTo("blue");

        createCluster(BLUE[0]);
        nodes.awaitReply(REPLICA, "cluster nodes", "noaddr");
        nodes.awaitUp(BLUE[0]);
        nodes.cli(BLUE[0], "config resetstat");
        awaitTwoRefreshes(BLUE[0]);
        awaitColour("blue");
        assertThat(nodes.cli(BLUE[0], "info commandstats")).doesNotContain("cmdstat_get", REFRESH_COMMAND);
    }

    @Test
    void aClusterThatIsRecreatedAtTheSameAddressesIsAccepted() throws Exception {
        String[] masters = {BLUE[0], BLUE[1]};
        createCluster(masters);
        writeColour("blue", masters);
        startOn(masters);

        Stream.of(masters).forEach(nodes::crash);
        createCluster(masters);
        writeColour("green", masters);

        awaitColour("green");
    }

    @Test
    void aStandbySeedOfAnotherClusterGetsNoWriteUntilDnsPromotesIt() throws Exception {
        createCluster(BLUE[0]);
        createCluster(GREEN[0]);
        nodes.cli(BLUE[0], "config set cluster-announce-ip " + BLUE[0]);
        writeColour("blue", BLUE[0]);
        writeColour("green", GREEN[0]);
        startWithStandby(BLUE[0], GREEN[0], true);

        nodes.crash(BLUE[0]);
        awaitTwoRefreshes(GREEN[0]);
        Future<Long> write = inBackground(() -> redis.opsForValue().increment("n"));

        assertThatThrownBy(() -> write.get(2, SECONDS)).isInstanceOf(TimeoutException.class);
        assertThat(nodes.cli(GREEN[0], "exists n")).isEqualTo("0");

        application.publish(primaryAndStandby(GREEN[0], BLUE[0]));

        awaitColour("green");
    }

    @Test
    void aStandbySeedOfTheSameClusterSuppliesTheTopologyAtOnce() throws Exception {
        createCluster(BLUE);
        addReplicaOfFirstMaster();
        startWithStandby(BLUE[0], BLUE[1], false);

        nodes.crash(BLUE[0]);

        // The key is readable again only once the topology shows that its replica has been promoted.
        assertThat(inBackground(() -> redis.opsForValue().get(KEY)).get(40, SECONDS))
                .isEqualTo("blue");
    }

    @Test
    void aSeedThatChangesWithinTheClusterMovesNothing() throws Exception {
        createCluster(BLUE);
        writeColour("blue", BLUE);
        startOn(BLUE[0]);
        Set<String> received = subscribe();
        List<String> before = connections();

        for (String seed : List.of(BLUE[1], BLUE[2], BLUE[1])) {
            nodes.cli(seed, "config resetstat");
            application.publish(seeds(seed));
            nodes.awaitReply(seed, "info commandstats", REFRESH_COMMAND);
        }

        awaitNewsFrom(BLUE[0], received);
        assertThat(colours()).containsOnly("blue");
        assertThat(connections()).hasSize(KEYS.size() + 1).isEqualTo(before);
    }

    @Test
    void aWriteSurvivesPacketLossToANodeThatDnsHasRemovedFromTheSeeds() throws Exception {
        createCluster(BLUE[0]);
        writeColour("blue", BLUE[0]);
        nodes.cli(BLUE[0], "config set cluster-announce-ip " + FailoverContract.FIRST);
        try (Relay network =
                new Relay(FailoverContract.FIRST, nodes.port, new InetSocketAddress(BLUE[0], nodes.port))) {
            startOn(FailoverContract.FIRST);
            Future<Boolean> held = network.holdReplies();
            Future<Long> write = inBackground(() -> redis.opsForValue().increment("n"));
            held.get(30, SECONDS);

            network.dropSyns();
            application.publish(seeds(BLUE[0]));

            // A connection to a dead server would have been aborted within this time.
            assertThatThrownBy(() -> write.get(8, SECONDS)).isInstanceOf(TimeoutException.class);
            network.releaseReplies();
            assertThat(write.get(30, SECONDS)).isEqualTo(1);
        }
    }

    private List<String> connections() {
        return Stream.of(BLUE)
                .flatMap(node -> nodes.cli(node, "client list").lines())
                .filter(line -> line.contains("cmd=get") || line.contains(" sub=1"))
                .map(line -> line.substring(0, line.indexOf(" laddr")))
                .toList();
    }

    /** The green node is alone and announces no address, so Lettuce sends its commands to the seed. */
    @Test
    void aSeedIsFollowedOnlyOnceItsClusterIsUp() throws Exception {
        createCluster(BLUE[0]);
        nodes.start(GREEN[0]);
        writeColour("blue", BLUE[0]);
        nodes.cli(BLUE[0], "config set cluster-announce-ip " + BLUE[0]);
        startOn(BLUE[0]);

        application.publish(seeds(GREEN[0]));
        awaitTwoRefreshes(GREEN[0]);
        assertThat(colours()).containsOnly("blue");

        nodes.form(GREEN[0]);
        writeColour("green", GREEN[0]);
        awaitColour("green");
    }

    @Test
    void aSeedWithoutSlotsIsNotFollowedThoughAnAclHidesItsState() throws Exception {
        createCluster(BLUE[0]);
        nodes.start(GREEN[0]);
        writeColour("blue", BLUE[0]);
        for (String node : List.of(BLUE[0], GREEN[0])) {
            nodes.cli(
                    node,
                    "config set cluster-announce-ip " + node,
                    "acl setuser app on '>pw' allkeys +@read +@connection +info '+cluster|nodes'");
        }
        startOn(
                List.of(BLUE[0]),
                ClusterNodes.AnnouncedNames.class,
                "spring.data.redis.username=app",
                "spring.data.redis.password=pw");

        application.publish(seeds(GREEN[0]));
        nodes.awaitReply(GREEN[0], "info commandstats", "cluster|nodes:calls=[2-9]");
        assertThat(colours()).containsOnly("blue");

        nodes.form(GREEN[0]);
        writeColour("green", GREEN[0]);
        awaitColour("green");
    }

    @Test
    void aReplicaThatHasCopiedNothingGetsNoReads() throws Exception {
        createCluster(BLUE);
        writeColour("blue", BLUE);
        nodes.cli(BLUE[0], "config set repl-diskless-sync-delay 600");
        startOn(
                List.of(BLUE[0]),
                ClusterNodes.AnnouncedNames.class,
                "spring.data.redis.lettuce.read-from=replica-preferred");
        nodes.start(REPLICA);
        nodes.meet(REPLICA, BLUE);
        nodes.awaitReply(REPLICA, "cluster replicate " + nodes.cli(BLUE[0], "cluster myid"), "OK");
        Stream.of(BLUE).forEach(master -> nodes.awaitReply(master, "cluster nodes", "slave"));
        // The replica refuses INFO, so that no later refresh can learn its offset and hide a fault.
        nodes.cli(REPLICA, "acl setuser default -info");
        RedisClusterClient client = (RedisClusterClient)
                application.bean(LettuceConnectionFactory.class).getNativeClient();

        application.publish(seeds(BLUE[1]));

        eventually().until(() -> client.getPartitions().size() > BLUE.length);
        for (int i = 0; i < 100; i++) {
            assertThat(colours()).containsOnly("blue");
        }
    }

    @Test
    void commandsAreRejectedInAnOutageIfTheClientOptionsSaySo() throws Exception {
        createCluster(BLUE[0]);
        nodes.cli(BLUE[0], "config set cluster-announce-ip " + BLUE[0]);
        writeColour("blue", BLUE[0]);
        startOn(
                List.of(BLUE[0]),
                RejectWhileDisconnected.class,
                "spring.data.redis.cluster.max-redirects=3",
                "spring.data.redis.timeout=2s");

        nodes.crash(BLUE[0]);

        eventually()
                .untilAsserted(() ->
                        assertThatThrownBy(this::colours).rootCause().hasMessageContaining("Commands are rejected"));
    }
}
