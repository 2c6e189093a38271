package io.github.dnsdiscovery.it;

import com.mongodb.MongoClientSettings;
import com.mongodb.client.MongoClient;
import com.mongodb.client.MongoClients;
import com.mongodb.connection.ServerDescription;
import com.mongodb.event.ClusterDescriptionChangedEvent;
import com.mongodb.event.ClusterListener;
import io.github.dnsdiscovery.spring.mongodb.DiscoveredMongo;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLContext;
import org.bson.Document;
import org.junit.jupiter.api.BeforeAll;
import org.testcontainers.junit.jupiter.Container;
import org.testcontainers.junit.jupiter.Testcontainers;

/**
 * Runs the contract's cases about addresses and names. The cases about choosing a server are overridden without {@code
 * @Test}, which disables them, because the driver makes that choice itself.
 */
@Testcontainers(disabledWithoutDocker = true)
class MongoTest extends FailoverContract {

    private static final SSLContext TLS = Certificate.SERVERS.context();

    @Container
    static final MongoServers SERVERS = new MongoServers();

    @BeforeAll
    static void startTwoSingleServers() {
        SERVERS.mongod(1, "");
        SERVERS.mongod(2, "");
        SERVERS.admin(1, "{insert: 'server', documents: [{name: 'first'}]}");
        SERVERS.admin(2, "{insert: 'server', documents: [{name: 'second'}]}");
    }

    @Override
    boolean hasStandby() {
        return false;
    }

    @Override
    String owner() {
        return "_mongodb._tcp.shop";
    }

    @Override
    String uri() {
        return "mongodb+srv://shop.example.com/?serverSelectionTimeoutMS=5000";
    }

    @Override
    InetSocketAddress server(String name) {
        return new InetSocketAddress(MongoServers.address(name.equals("first") ? 1 : 2), SERVERS.port);
    }

    @Override
    void startApplication(String... settings) throws IOException {
        application.start(List.of(Application.WithMongo.class), MongoServers.clientSettings(folder, settings));
    }

    @Override
    String write() {
        return application
                .bean(MongoClient.class)
                .getDatabase("admin")
                .getCollection("server")
                .findOneAndUpdate(new Document(), Document.parse("{$inc: {writes: 1}}"))
                .getString("name");
    }

    /** Uses a new client, which connects at once. The application's client would wait for its next heartbeat. */
    @Override
    void connectAnew() throws Exception {
        CompletableFuture<Boolean> connected = new CompletableFuture<>();
        ClusterListener listener = new ClusterListener() {
            @Override
            public void clusterDescriptionChanged(ClusterDescriptionChangedEvent event) {
                for (ServerDescription server : event.getNewDescription().getServerDescriptions()) {
                    if (server.getException() != null) {
                        connected.completeExceptionally(server.getException());
                    } else if (server.isOk()) {
                        connected.complete(true);
                    }
                }
            }
        };
        MongoClientSettings settings = DiscoveredMongo.configure(MongoClientSettings.builder(), application.service())
                .applyToSslSettings(tls -> tls.context(TLS))
                .applyToClusterSettings(cluster -> cluster.addClusterListener(listener))
                .build();
        MongoClient client = MongoClients.create(settings);
        try {
            connected.get(30, TimeUnit.SECONDS);
        } finally {
            client.close();
        }
    }

    /** Uses a new connection, because the driver has no hook for closing a connection to a live server. */
    @Override
    void callAfterMove() throws Exception {
        connectAnew();
    }

    @Override
    void demoteFirst() {
        throw new UnsupportedOperationException("a replica set's members tell the driver");
    }

    @Override
    void anEndpointThatRefusesGivesWayToTheStandby() {}

    @Override
    void aCallerOnASilentPrimaryIsFreedAndReachesTheStandby() {}

    @Override
    void aCallerOnASilentServerIsFreedWhenDnsMoves() {}

    @Override
    void aDemotedServerIsLeftBeforeTheTtlIsOver() {}

    @Override
    void aTargetsAddressMovesWhileTheOldServerStaysUp() {}

    @Override
    void aWithdrawnServiceGetsNoWritesUntilItIsBack() {}
}
