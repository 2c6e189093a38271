package io.github.dnsdiscovery.it;

import com.mongodb.MongoClientSettings;
import com.mongodb.MongoCredential;
import com.mongodb.ServerAddress;
import com.mongodb.client.MongoClient;
import com.mongodb.client.MongoClients;
import com.mongodb.connection.ClusterConnectionMode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.bson.Document;

/** Runs mongod and mongos processes, all with TLS and on the same port. Server N is dbN.example.com, on 127.0.2.N. */
final class MongoServers extends ServerContainer {

    static final int COUNT = 3;

    final int port = FreePorts.next();
    private MongoCredential root;

    MongoServers() {
        super("mongodb");
        // The servers resolve each other through the hosts file, so that changes to DNS affect only the client.
        for (int n = 1; n <= COUNT; n++) {
            withExtraHost(name(n), address(n));
        }
    }

    static String name(int n) {
        return "db" + n + ".example.com";
    }

    static String address(int n) {
        return "127.0.2." + n;
    }

    /** Returns the address records of all servers, and SRV records for the listed ones. */
    String records(int... listed) {
        return Stream.concat(
                        IntStream.rangeClosed(1, COUNT).mapToObj(n -> "db" + n + " A " + address(n)),
                        IntStream.of(listed).mapToObj(n -> "_mongodb._tcp.shop SRV 0 0 " + port + " db" + n))
                .collect(Collectors.joining("\n"));
    }

    /** The settings with which Boot's client trusts the servers, and uses the service {@code db}. */
    static String[] clientSettings(Path folder, String... more) throws IOException {
        return Stream.concat(
                        Stream.of(
                                "discovery.mongodb.service=db",
                                "spring.mongodb.ssl.bundle=db",
                                "spring.ssl.bundle.pem.db.truststore.certificate="
                                        + Certificate.SERVERS.saveIn(folder).toUri()),
                        Stream.of(more))
                .toArray(String[]::new);
    }

    void mongod(int n, String options) {
        sh("mkdir -p " + n);
        serve(n, "mongod --dbpath " + n + " --wiredTigerCacheSizeGB 0.25 " + options);
    }

    void serve(int n, String command) {
        sh(
                "%s --bind_ip %s --port %d --nounixsocket --quiet --logpath %d.log --pidfilepath /work/%d.pid --tlsMode requireTLS --tlsCertificateKeyFile server.pem --tlsCAFile server.crt --tlsAllowConnectionsWithoutCertificates >/dev/null 2>&1 &"
                        .formatted(command, address(n), port, n, n));
    }

    void kill(int n) {
        sh("kill -KILL $(cat " + n + ".pid)");
    }

    /** Creates the first user, which a server allows without authentication on loopback. */
    void createRoot(int n) {
        admin(n, "{createUser: 'root', pwd: 'root', roles: ['root']}");
        root = MongoCredential.createCredential("root", "admin", "root".toCharArray());
    }

    /** Retries a command until it succeeds, because the server may still be starting or electing a primary. */
    Document admin(int n, String command) {
        MongoClientSettings.Builder settings = MongoClientSettings.builder()
                .applyToClusterSettings(cluster -> cluster.hosts(List.of(new ServerAddress(address(n), port)))
                        .mode(ClusterConnectionMode.SINGLE))
                .applyToSslSettings(
                        ssl -> ssl.enabled(true).invalidHostNameAllowed(true).context(Certificate.SERVERS.context()));
        try (MongoClient client = MongoClients.create((root == null ? settings : settings.credential(root)).build())) {
            return FailoverContract.eventually()
                    .until(() -> client.getDatabase("admin").runCommand(Document.parse(command)), Objects::nonNull);
        }
    }

    void awaitPrimary(int n) {
        FailoverContract.eventually().until(() -> admin(n, "{hello: 1}").getBoolean("isWritablePrimary"));
    }
}
