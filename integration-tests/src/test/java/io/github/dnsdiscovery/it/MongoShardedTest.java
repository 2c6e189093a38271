package io.github.dnsdiscovery.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.mongodb.client.MongoClient;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.awaitility.Awaitility;
import org.bson.Document;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.testcontainers.junit.jupiter.Container;
import org.testcontainers.junit.jupiter.Testcontainers;

/**
 * Two mongos routers in front of a config server that is also the only shard. The test takes a minute, because the
 * driver polls SRV every 60 seconds.
 */
@Testcontainers(disabledWithoutDocker = true)
@EnabledOnOs(OS.LINUX)
class MongoShardedTest {

    @Container
    final MongoServers servers = new MongoServers();

    @TempDir
    Path folder;

    private void startCluster() {
        String config = MongoServers.name(3) + ":" + servers.port;
        servers.mongod(3, "--configsvr --replSet config --oplogSize 50");
        servers.admin(
                3, "{replSetInitiate: {_id: 'config', configsvr: true, members: [{_id: 0, host: '" + config + "'}]}}");
        servers.awaitPrimary(3);
        servers.serve(1, "mongos --configdb config/" + config);
        servers.serve(2, "mongos --configdb config/" + config);
        servers.admin(1, "{transitionFromDedicatedConfigServer: 1}");
        servers.admin(2, "{ping: 1}");
    }

    private static List<String> routersAfterAWrite(MongoClient client) {
        client.getDatabase("shop").getCollection("orders").insertOne(new Document());
        return client.getClusterDescription().getServerDescriptions().stream()
                .map(server -> server.getAddress().getHost())
                .toList();
    }

    @Test
    void theDriverFollowsTheRoutersInSrvAndNoWriteFails() throws IOException {
        startCluster();
        try (Application application = new Application(folder, servers.records(1))) {
            MongoClient client = application
                    .start(
                            List.of(Application.WithMongo.class),
                            MongoServers.clientSettings(
                                    folder, "discovery.services.db.uri=mongodb+srv://shop.example.com/"))
                    .bean(MongoClient.class);
            assertThat(routersAfterAWrite(client)).containsExactly(MongoServers.name(1));

            application.publish(servers.records(2));

            Awaitility.await()
                    .atMost(Duration.ofSeconds(90))
                    .until(() -> routersAfterAWrite(client), List.of(MongoServers.name(2))::equals);
            assertThat(routersAfterAWrite(client)).containsExactly(MongoServers.name(2));
            assertThat(application.service().select().host()).isEqualTo(MongoServers.name(2));
        }
    }
}
