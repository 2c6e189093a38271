package io.github.dnsdiscovery.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.springframework.data.redis.core.StringRedisTemplate;
import org.springframework.data.redis.core.script.RedisScript;
import org.testcontainers.junit.jupiter.Container;
import org.testcontainers.junit.jupiter.Testcontainers;

/** Each server is a cluster of one node, which announces its relay by name. */
@Testcontainers(disabledWithoutDocker = true)
class RedisClusterFailoverTest extends RedisFailoverContract {

    @Container
    static final Databases DATABASES = new Databases();

    private static final ClusterNodes NODES = new ClusterNodes(DATABASES);

    @BeforeAll
    static void startBoth() {
        NODES.start(Databases.FIRST, Databases.SECOND);
        Databases.BY_NAME.values().forEach(NODES::form);
        Databases.BY_NAME.forEach((name, address) -> {
            NODES.awaitUp(address);
            NODES.cli(address, "set name " + name);
            NODES.cli(address, "config set cluster-announce-hostname " + name + ".example.com");
        });
    }

    @BeforeEach
    void announceRelays() {
        // This gives the slots back after a test that has called demoteFirst().
        NODES.cli(Databases.FIRST, "cluster addslotsrange 0 16383");
        for (String address : Databases.BY_NAME.values()) {
            NODES.cli(address, "config set cluster-announce-port " + port);
            NODES.awaitReply(address, "cluster nodes", ":" + port + "@");
            NODES.awaitUp(address);
        }
    }

    /** A cluster of one node has no replica to promote, so the node loses its slots and refuses commands. */
    @Override
    void demoteFirst() {
        NODES.cli(Databases.FIRST, "cluster delslotsrange 0 16383");
    }

    @Override
    InetSocketAddress server(String name) {
        return new InetSocketAddress(Databases.BY_NAME.get(name), NODES.tlsPort);
    }

    @Override
    void startApplication(String... settings) throws IOException {
        startClient(
                List.of(Application.WithoutDatabase.class, ClusterNodes.AnnouncedNames.class),
                "spring.data.redis.cluster.nodes=db.discovered:6379",
                settings);
    }

    @Override
    String write() {
        return application
                .bean(StringRedisTemplate.class)
                .execute(
                        RedisScript.of("redis.call('incr', KEYS[1]); return redis.call('get', KEYS[2])", String.class),
                        List.of("{name}n", "name"));
    }

    /** The service gives only the seeds, so without any the client keeps its topology, as it does when a plain host name is deleted. */
    @Test
    @Override
    void aWithdrawnServiceGetsNoWritesUntilItIsBack() throws Exception {
        startOnFirst(writerAt(FIRST, 0));

        application.move(owner() + " SRV 0 0 0 .");
        assertThat(write()).isEqualTo("first");
        first.dropConnections();
        awaitWritesOn("first");

        application.publish(writerAt(SECOND, 0));
        awaitWritesOn("second");
    }

    /** The node announces the name that moves, since its usual name always leads to one address. */
    @Test
    @Override
    @Timeout(value = 10, unit = TimeUnit.MINUTES)
    void manyConnectionsFailuresAndMovesLeaveNothingBehind() throws Exception {
        NODES.cli(Databases.FIRST, "config set cluster-announce-hostname writer.example.com");
        try {
            NODES.awaitReply(Databases.FIRST, "cluster nodes", "writer.example.com");
            super.manyConnectionsFailuresAndMovesLeaveNothingBehind();
        } finally {
            NODES.cli(Databases.FIRST, "config set cluster-announce-hostname first.example.com");
            NODES.awaitReply(Databases.FIRST, "cluster nodes", "first.example.com");
        }
    }
}
