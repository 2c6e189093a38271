package io.github.dnsdiscovery.spring.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.mockito.Mockito.mock;

import com.mongodb.MongoClientSettings;
import com.mongodb.MongoCredential;
import com.mongodb.MongoException;
import com.mongodb.client.MongoClient;
import com.mongodb.client.MongoClients;
import de.bwaldvogel.mongo.MongoServer;
import de.bwaldvogel.mongo.backend.memory.MemoryBackend;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.Router;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.mongodb.DiscoveredMongo;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.bson.Document;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.mongo.MongoAutoConfiguration;
import org.springframework.boot.autoconfigure.mongo.MongoClientSettingsBuilderCustomizer;
import org.springframework.boot.autoconfigure.mongo.MongoConnectionDetails;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.data.mongodb.config.AbstractMongoClientConfiguration;
import org.springframework.data.mongodb.config.AbstractReactiveMongoConfiguration;
import org.springframework.data.mongodb.core.MongoTemplate;
import org.springframework.data.mongodb.core.ReactiveMongoTemplate;

/** A client that the application configures itself either reaches the service, or stops start-up with the reason. */
@ExtendWith(OutputCaptureExtension.class)
class CustomMongoClientsTest {

    private static final String ORDERS =
            "discovery.services.orders.uri=mongodb+srv://%sdb.example.com/orders?tls=false";

    @AutoClose("shutdownNow")
    final MongoServer orders = new MongoServer(new MemoryBackend());

    @AutoClose("shutdownNow")
    final MongoServer reports = new MongoServer(new MemoryBackend());

    @AutoClose
    final LiveZone zone = new LiveZone();

    ApplicationContextRunner runner;

    @BeforeEach
    void start() {
        zone.publish(
                "_mongodb._tcp.db SRV 0 0 " + startServer(orders, "orders") + " node",
                "_mongodb._tcp.reports SRV 0 0 " + startServer(reports, "reports") + " node",
                "node A 127.0.0.1");
        runner = zone.runner(DiscoveryMongoAutoConfiguration.class, MongoAutoConfiguration.class)
                .withPropertyValues(
                        "discovery.mongodb.service=orders",
                        ORDERS.formatted(""),
                        "discovery.services.reports.uri=mongodb+srv://reports.example.com/?tls=false");
    }

    private static int startServer(MongoServer server, String name) {
        server.bind("127.0.0.1", 0);
        try (MongoClient client = MongoClients.create(
                "mongodb://127.0.0.1:" + server.getLocalAddress().getPort())) {
            client.getDatabase("orders").getCollection("server").insertOne(new Document("name", name));
        }
        return server.getLocalAddress().getPort();
    }

    private static String serverOf(MongoClient client) {
        return client.getDatabase("orders")
                .getCollection("server")
                .find()
                .first()
                .getString("name");
    }

    @Test
    void aCustomSettingsBeanGetsTheServiceAndKeepsItsOtherValues() {
        runner.withBean(
                        MongoClientSettings.class,
                        () -> MongoClientSettings.builder()
                                .applyToConnectionPoolSettings(pool -> pool.maxSize(7))
                                .build())
                .run(context -> {
                    assertThat(serverOf(context.getBean(MongoClient.class))).isEqualTo("orders");
                    assertThat(context.getBean(MongoClientSettings.class)
                                    .getConnectionPoolSettings()
                                    .getMaxSize())
                            .isEqualTo(7);
                });
    }

    @Configuration
    static class Blocking extends AbstractMongoClientConfiguration {
        @Override
        protected String getDatabaseName() {
            return "orders";
        }
    }

    @Configuration
    static class Reactive extends AbstractReactiveMongoConfiguration {
        @Override
        protected String getDatabaseName() {
            return "orders";
        }
    }

    @Test
    void springDatasConfigurationClassesGetTheService() {
        runner.withUserConfiguration(Blocking.class)
                .run(context -> assertThat(context.getBean(MongoTemplate.class)
                                .findAll(Document.class, "server")
                                .get(0))
                        .containsEntry("name", "orders"));
        runner.withUserConfiguration(Reactive.class)
                .run(context -> assertThat(context.getBean(ReactiveMongoTemplate.class)
                                .findAll(Document.class, "server")
                                .blockFirst())
                        .containsEntry("name", "orders"));
    }

    @Test
    void aClientThatIgnoresTheServiceStopsStartUpExceptInATest() {
        Supplier<MongoClient> client = () -> MongoClients.create(
                "mongodb://127.0.0.1:" + reports.getLocalAddress().getPort());

        runner.withBean("own", MongoClient.class, client)
                .run(context -> assertThat(context).hasNotFailed());
        SpringApplicationBuilder production = new SpringApplicationBuilder(
                        DiscoveryAutoConfiguration.class, DiscoveryMongoAutoConfiguration.class)
                .web(WebApplicationType.NONE)
                .properties(zone.settings())
                .properties("discovery.mongodb.service=orders", ORDERS.formatted(""))
                .initializers(
                        (GenericApplicationContext context) -> context.registerBean("own", MongoClient.class, client));
        // The check is skipped if a test framework is on the stack, so the application starts on a new thread.
        assertThatThrownBy(CompletableFuture.supplyAsync(production::run, task -> new Thread(task).start())::join)
                .hasMessageContainingAll("discovery.mongodb.service", "the bean 'own'", "DiscoveredMongo.configure");
    }

    @Test
    void anyDeclaredServiceIsReachedThroughDiscoveredMongoOrBootsCustomizers() {
        runner.withPropertyValues("discovery.mongodb.service=")
                .withBean(MongoClient.class, () -> mock(MongoClient.class))
                .run(context -> {
                    DiscoveredService service =
                            context.getBean(DiscoveredServices.class).get("reports");
                    try (MongoClient client =
                            MongoClients.create(DiscoveredMongo.configure(MongoClientSettings.builder(), service)
                                    .build())) {
                        assertThat(serverOf(client)).isEqualTo("reports");
                    }

                    MongoClientSettings.Builder byHost = MongoClientSettings.builder()
                            .applyToClusterSettings(cluster -> cluster.srvHost("reports.example.com"));
                    context.getBean("dnsDiscoveryMongoCustomizer", MongoClientSettingsBuilderCustomizer.class)
                            .customize(byHost);
                    try (MongoClient client = MongoClients.create(byHost.build())) {
                        assertThat(serverOf(client)).isEqualTo("reports");
                    }
                });
    }

    @Test
    void aServiceOfAnotherSchemeIsRefusedByName() {
        zone.runner()
                .withPropertyValues("discovery.services.plain.uri=dns://node.example.com:1")
                .run(context -> assertThatThrownBy(() -> DiscoveredMongo.configure(
                                MongoClientSettings.builder(), context.getBean(DiscoveredService.class)))
                        .hasMessageContainingAll("plain", "mongodb+srv://"));
    }

    @Test
    void aFallbackOfAddressesConnectsWhileDnsIsDown() {
        zone.close();
        runner.withPropertyValues(
                        "discovery.services.orders.fallback=127.0.0.1:"
                                + orders.getLocalAddress().getPort(),
                        "discovery.services.reports.optional=true")
                .run(context ->
                        assertThat(serverOf(context.getBean(MongoClient.class))).isEqualTo("orders"));
    }

    @ParameterizedTest
    @CsvSource({"'', b@:t, p+w/%, accounts, false", "own@, own, p+w/%, accounts, true", "own:pw@, own, pw, orders, true"
    })
    void bootsCredentialsFillInWhatTheUriLacks(
            String userInfo, String user, String password, String source, boolean warns, CapturedOutput output) {
        runner.withPropertyValues(
                        ORDERS.formatted(userInfo),
                        "spring.data.mongodb.username=b@:t",
                        "spring.data.mongodb.password=p+w/%",
                        "spring.data.mongodb.authentication-database=accounts")
                .run(context -> {
                    MongoCredential credential = context.getBean(MongoConnectionDetails.class)
                            .getConnectionString()
                            .getCredential();
                    assertThat(List.of(
                                    credential.getUserName(),
                                    new String(credential.getPassword()),
                                    credential.getSource()))
                            .containsExactly(user, password, source);
                });
        assertThat(output.getAll().contains("ignore spring.data.mongodb.username"))
                .isEqualTo(warns);
        assertThat(output.getAll()).doesNotContain("p+w");
    }

    @Test
    void twoServicesOfOneHostAreDistinguishedByTheirSrvServiceName() {
        zone.publish(
                "_mongodb._tcp.db SRV 0 0 " + orders.getLocalAddress().getPort() + " node",
                "_bi._tcp.db SRV 0 0 " + reports.getLocalAddress().getPort() + " node",
                "node A 127.0.0.1");
        runner.withPropertyValues(
                        "discovery.services.reports.uri=mongodb+srv://db.example.com/?tls=false&srvServiceName=bi")
                .run(context -> {
                    MongoClientSettings.Builder settings = MongoClientSettings.builder()
                            .applyToClusterSettings(
                                    cluster -> cluster.srvHost("db.example.com").srvServiceName("bi"));
                    context.getBean("dnsDiscoveryMongoCustomizer", MongoClientSettingsBuilderCustomizer.class)
                            .customize(settings);
                    try (MongoClient client = MongoClients.create(settings.build())) {
                        assertThat(serverOf(client)).isEqualTo("reports");
                    }
                    assertThat(serverOf(context.getBean(MongoClient.class))).isEqualTo("orders");
                });
    }

    @Test
    void behindALoadBalancerARefusedConnectionTriggersReResolution() {
        String records = "_mongodb._tcp.lb 3600 SRV 0 0 "
                + reports.getLocalAddress().getPort() + " lb\nlb TXT loadBalanced=true\nlb 3600 A ";
        reports.shutdownNow();
        zone.publish(records + "127.0.0.1");
        zone.runner(DiscoveryMongoAutoConfiguration.class, MongoAutoConfiguration.class)
                .withPropertyValues(
                        "discovery.mongodb.service=lb",
                        "discovery.services.lb.uri=mongodb+srv://lb.example.com/?tls=false")
                .run(context -> {
                    Router router =
                            context.getBean(DiscoveredServices.class).get("lb").router();
                    router.first().join();
                    CompletableFuture<Boolean> moved = new CompletableFuture<>();
                    ((ClientRouter) router).addListener(() -> {
                        if (router.first()
                                .join()
                                .address()
                                .getAddress()
                                .getHostAddress()
                                .equals("127.0.0.2")) {
                            moved.complete(true);
                        }
                    });
                    zone.publish(records + "127.0.0.2");
                    assertThatThrownBy(() -> serverOf(context.getBean(MongoClient.class)))
                            .isInstanceOf(MongoException.class);
                    assertThat(moved.get(30, TimeUnit.SECONDS)).isTrue();
                });
    }
}
