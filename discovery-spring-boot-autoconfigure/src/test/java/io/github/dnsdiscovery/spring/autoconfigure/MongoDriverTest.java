package io.github.dnsdiscovery.spring.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.mongodb.ConnectionString;
import com.mongodb.MongoClientSettings;
import com.mongodb.ServerAddress;
import com.mongodb.client.MongoClient;
import com.mongodb.client.MongoCollection;
import de.bwaldvogel.mongo.MongoServer;
import de.bwaldvogel.mongo.backend.memory.MemoryBackend;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.mongodb.MongoDnsAdapter;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.bson.Document;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.mongo.MongoAutoConfiguration;
import org.springframework.boot.autoconfigure.mongo.MongoClientSettingsBuilderCustomizer;
import org.springframework.boot.autoconfigure.mongo.MongoConnectionDetails;
import org.springframework.boot.autoconfigure.mongo.MongoReactiveAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ApplicationContext;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import reactor.core.publisher.Mono;

class MongoDriverTest {

    @AutoClose("shutdownNow")
    final MongoServer mongo = new MongoServer(new MemoryBackend());

    @AutoClose
    final LiveZone zone = new LiveZone();

    int port;
    ApplicationContextRunner runner;

    @BeforeEach
    void start() {
        mongo.bind("127.0.0.1", 0);
        port = mongo.getLocalAddress().getPort();
        publish("127.0.0.1", "authSource=from%20txt");
        runner = zone.runner(
                        DiscoveryMongoAutoConfiguration.class,
                        MongoAutoConfiguration.class,
                        MongoReactiveAutoConfiguration.class)
                .withPropertyValues(
                        "discovery.mongodb.service=orders",
                        "discovery.services.orders.uri=mongodb+srv://DB.example.com./orders?tls=false");
    }

    private void publish(String address, String txt) {
        zone.publish("_mongodb._tcp.db SRV 0 0 " + port + " node", "node A " + address, "db TXT " + txt);
    }

    private static ManagedService managed(ApplicationContext context) {
        return ManagedService.of(context.getBean(DiscoveredServices.class).get("orders"));
    }

    private static MongoDnsAdapter dnsAdapter(ApplicationContext context) {
        return new MongoDnsAdapter(managed(context), List.of());
    }

    private static MongoCollection<Document> orders(ApplicationContext context) {
        return context.getBean(MongoClient.class).getDatabase("orders").getCollection("orders");
    }

    @Test
    void bothClientsConnectThroughTheConfiguredNameServer() {
        runner.run(context -> {
            orders(context).insertOne(new Document("item", "tea"));
            var reactive = context.getBean(com.mongodb.reactivestreams.client.MongoClient.class);
            assertThat(Mono.from(reactive.getDatabase("orders")
                                    .getCollection("orders")
                                    .find())
                            .block())
                    .containsEntry("item", "tea");
            assertThat(context.getBean(MongoClient.class)
                            .getClusterDescription()
                            .getClusterSettings()
                            .getSrvHost())
                    .isEqualTo("db.example.com");
        });
    }

    @Test
    void txtOptionsArriveInTheClient() {
        publish("127.0.0.1", "replicaSet=a%26b+c");
        runner.run(context -> assertThat(context.getBean(MongoClient.class)
                        .getClusterDescription()
                        .getClusterSettings()
                        .getRequiredReplicaSetName())
                .isEqualTo("a&b+c"));
    }

    @Test
    void theClientFollowsAHostThatMoves() {
        Assumptions.assumeTrue(System.getProperty("os.name").equals("Linux"), "needs a second loopback address");
        MongoServer moved = new MongoServer(new MemoryBackend());
        moved.bind("127.0.0.2", port);
        try {
            runner.run(context -> {
                orders(context).insertOne(new Document("item", "tea"));
                publish("127.0.0.2", "authSource=admin");
                mongo.shutdownNow();
                // The first use of a pooled connection finds it closed.
                var unused = catchThrowable(() -> orders(context).countDocuments());
                assertThat(orders(context).countDocuments()).isZero();
            });
        } finally {
            moved.shutdownNow();
        }
    }

    @Test
    void theDriversRescanSeesNewSrvRecordsAtOnce() {
        runner.run(context -> {
            MongoDnsAdapter dns = dnsAdapter(context);
            assertThat(dns.getResourceRecordData("_mongodb._tcp.db.example.com", "SRV"))
                    .hasSize(1);

            zone.publish("_mongodb._tcp.db SRV 0 0 1 other", "other A 127.0.0.1");

            assertThat(dns.getResourceRecordData("_mongodb._tcp.db.example.com", "SRV"))
                    .containsExactly("0 0 1 other.example.com.");
        });
    }

    @Test
    void itRestartsWhileDnsIsDown(@TempDir Path folder) {
        ApplicationContextRunner withSnapshot = runner.withPropertyValues("discovery.snapshot.directory=" + folder);
        withSnapshot.run(context -> orders(context).insertOne(new Document("item", "tea")));
        zone.close();
        withSnapshot.run(context -> {
            assertThat(context.getBean(DiscoveredServices.class).get("orders").state())
                    .isEqualTo(ServiceState.STALE);
            assertThat(orders(context).countDocuments()).isEqualTo(1);
            assertThat(dnsAdapter(context).getResourceRecordData("db.example.com", "TXT"))
                    .containsExactly("authSource=from%20txt");
        });
    }

    @Test
    void itBacksOffForTheUsersOwnConnectionDetails() {
        runner.withBean(MongoConnectionDetails.class, () -> () -> new ConnectionString("mongodb://127.0.0.1:" + port))
                .run(context ->
                        assertThat(context).hasNotFailed().doesNotHaveBean("dnsDiscoveryMongoConnectionDetails"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"ordres", "plain", "false"})
    void theSettingMustNameAMongoService(String name) {
        runner.withPropertyValues(
                        "discovery.mongodb.service=" + name, "discovery.services.plain.uri=dns://node.example.com:1")
                .run(context -> assertThat(context)
                        .getFailure()
                        .hasStackTraceContaining("discovery.mongodb.service must be")
                        .hasStackTraceContaining("orders, plain"));
    }

    private static String srvHost(ApplicationContext context) {
        return context.getBean(MongoClient.class)
                .getClusterDescription()
                .getClusterSettings()
                .getSrvHost();
    }

    private ApplicationContextRunner withHigherSource(PropertySource<?> source) {
        return runner.withInitializer(
                context -> context.getEnvironment().getPropertySources().addFirst(source));
    }

    @ParameterizedTest
    @CsvSource({
        "SPRING_DATA_MONGODB_URI, mongodb://127.0.0.1:%d",
        "SPRING_DATA_MONGODB_PORT, %d",
        "spring.data.mongodb.uri, mongodb://127.0.0.1:%d"
    })
    void bootsAddressInAHigherSourceWins(String key, String value) {
        Map<String, Object> values = Map.of(key, value.formatted(port));
        PropertySource<?> source = key.startsWith("SPRING")
                ? new SystemEnvironmentPropertySource("test-systemEnvironment", values)
                : new MapPropertySource("commandLineArgs", values);
        ApplicationContextRunner overridden = withHigherSource(source);
        // No test framework is on the new thread's stack, so the checks for production apply.
        CompletableFuture.runAsync(
                        () -> overridden.run(context -> {
                            assertThat(srvHost(context)).isNull();
                            assertThat(orders(context).countDocuments()).isZero();
                        }),
                        task -> new Thread(task).start())
                .join();
    }

    @Test
    void bootsAddressInAHigherSourceAlsoReachesTheApplicationsOwnClientSettings() {
        withHigherSource(new MapPropertySource(
                        "commandLineArgs", Map.of("spring.data.mongodb.uri", "mongodb://127.0.0.1:" + port)))
                .withBean(
                        MongoClientSettings.class,
                        () -> MongoClientSettings.builder().build())
                .run(context -> assertThat(context.getBean(MongoClientSettings.class)
                                .getClusterSettings()
                                .getHosts())
                        .containsExactly(new ServerAddress("127.0.0.1", port)));
    }

    @Test
    void theServiceWinsOverBootsAddressInALowerSource() {
        runner.withInitializer(context -> context.getEnvironment()
                        .getPropertySources()
                        .addLast(new MapPropertySource(
                                "application.yml", Map.of("spring.data.mongodb.uri", "mongodb://127.0.0.1:" + port))))
                .run(context -> assertThat(srvHost(context)).isEqualTo("db.example.com"));
    }

    @ParameterizedTest
    @CsvSource({"uri, mongodb://app:s3cret@127.0.0.1", "host, 127.0.0.1", "port, 1"})
    void bootsAddressInTheSameSourceStopsStartUp(String key, String value) {
        runner.withPropertyValues("spring.data.mongodb." + key + "=" + value)
                .run(context -> assertThat(context)
                        .getFailure()
                        .hasMessageContainingAll("spring.data.mongodb." + key, "discovery.mongodb.service", "Remove")
                        .hasMessageNotContaining("s3cret"));
    }

    @Test
    void aBlankUriIsNoAddressAndHidesTheUriOfALowerSource() {
        withHigherSource(new MapPropertySource("profile", Map.of("spring.data.mongodb.uri", "${MONGO_URI_OF_TEST:}")))
                .withPropertyValues("spring.data.mongodb.uri=mongodb://127.0.0.1:" + port)
                .run(context -> assertThat(srvHost(context)).isEqualTo("db.example.com"));
    }

    @Test
    void aBlankServiceLeavesTheClientToBoot() {
        runner.withPropertyValues("discovery.mongodb.service= ", "spring.data.mongodb.port=" + port)
                .run(context -> assertThat(srvHost(context)).isNull());
    }

    @Test
    void anUndeclaredClusterIsLookedUpByTheDriversDefaultClient() {
        runner.run(context -> {
            MongoDnsAdapter dns =
                    new MongoDnsAdapter(managed(context), List.of(), () -> (name, type) -> List.of("theirs"));
            assertThat(dns.getResourceRecordData("_mongodb._tcp.reports.example.com", "SRV"))
                    .containsExactly("theirs");
            assertThat(dns.getResourceRecordData("reports.example.com", "TXT")).containsExactly("theirs");

            MongoClientSettings.Builder other = MongoClientSettings.builder()
                    .applyToClusterSettings(cluster -> cluster.srvHost("reports.example.com"));
            context.getBean("dnsDiscoveryMongoCustomizer", MongoClientSettingsBuilderCustomizer.class)
                    .customize(other);
            assertThat(other.build().getDnsClient()).isNull();
        });
    }

    @Test
    void withDnsOffTheClientConnectsToTheFallback() {
        runner.withPropertyValues("discovery.dns.enabled=false", "discovery.services.orders.fallback=127.0.0.1:" + port)
                .run(context -> assertThat(orders(context).countDocuments()).isZero());
    }
}
