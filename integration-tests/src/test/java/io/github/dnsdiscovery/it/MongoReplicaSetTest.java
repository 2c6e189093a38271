package io.github.dnsdiscovery.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.mongodb.client.MongoClient;
import com.mongodb.connection.ServerDescription;
import io.github.dnsdiscovery.ServiceState;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.bson.Document;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.testcontainers.junit.jupiter.Container;
import org.testcontainers.junit.jupiter.Testcontainers;

/**
 * A replica set of three members with TLS and passwords. Only the application's configured name server knows their
 * names.
 */
@Testcontainers(disabledWithoutDocker = true)
@EnabledOnOs(OS.LINUX)
class MongoReplicaSetTest {

    @Container
    final MongoServers servers = new MongoServers();

    @TempDir
    Path folder;

    private void startReplicaSet() {
        servers.sh("umask 077; echo throwawaykey >key");
        for (int n = 1; n <= MongoServers.COUNT; n++) {
            servers.mongod(n, "--replSet rs --keyFile key --oplogSize 50");
        }
        String members = IntStream.rangeClosed(1, MongoServers.COUNT)
                .mapToObj(n -> "{_id: %d, host: '%s:%d', priority: %d}"
                        .formatted(n, MongoServers.name(n), servers.port, n == 1 ? 2 : 1))
                .collect(Collectors.joining(","));
        servers.admin(
                1,
                "{replSetInitiate: {_id: 'rs', members: [" + members
                        + "], settings: {electionTimeoutMillis: 3000, heartbeatIntervalMillis: 500}}}");
        servers.awaitPrimary(1);
        servers.createRoot(1);
        servers.admin(1, "{createUser: 'app', pwd: 's3cr@t', roles: ['readWriteAnyDatabase']}");
    }

    private static String write(Application application) {
        MongoClient client = application.bean(MongoClient.class);
        client.getDatabase("shop").getCollection("orders").insertOne(new Document());
        return client.getDatabase("admin").runCommand(new Document("hello", 1)).getString("me");
    }

    @Test
    void oneSeedLeadsToThePrimaryThroughAnElectionWithoutDnsAndARestart() throws IOException {
        startReplicaSet();
        String[] settings = MongoServers.clientSettings(
                folder,
                "discovery.services.db.uri=mongodb+srv://shop.example.com/shop",
                "spring.mongodb.username=app",
                "spring.mongodb.password=s3cr@t",
                "discovery.snapshot.directory=" + folder.resolve("snapshot"));
        try (Application application =
                new Application(folder, servers.records(3), "shop TXT replicaSet=rs&authSource=admin")) {
            application.start(List.of(Application.WithMongo.class), settings);
            assertThat(write(application)).startsWith("db1");
            FailoverContract.eventually()
                    .until(() ->
                            application.bean(MongoClient.class).getClusterDescription().getServerDescriptions().stream()
                                            .filter(ServerDescription::isOk)
                                            .count()
                                    == MongoServers.COUNT);

            application.closeNameServer();
            // The driver does not poll SRV for a replica set, so the outage shows when the members' addresses are
            // refreshed.
            FailoverContract.eventually().until(() -> application.service().state() == ServiceState.STALE);
            servers.kill(1);
            FailoverContract.eventually().until(() -> !write(application).startsWith("db1"));

            application.start(List.of(Application.WithMongo.class), settings);
            assertThat(write(application)).matches("db[23].*");
        }
    }
}
