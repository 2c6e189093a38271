package io.github.dnsdiscovery.internal.client.transport;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.Resolution;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.TestServer;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Type;

class SharedSocketsTest {
    private static final String DB = "mongodb+srv://db.example.com";

    @AutoClose
    final Rig rig = new Rig();

    final TestServer server = rig.server.publish("_mongodb._tcp.db SRV 0 0 1 a", "db TXT authSource=admin");
    int sockets;

    @BeforeEach
    void countSockets() {
        rig.wire = (address, tcp, receiver) -> {
            sockets++;
            return rig.transport.open(address, tcp, receiver);
        };
    }

    @Test
    void aLookupsTwoQueriesShareASocketThatNoOtherLookupGets() {
        server.delay(Duration.ofMillis(10));
        rig.await(CompletableFuture.allOf(rig.engine().resolve(DB), rig.engine().resolve(DB)));
        assertThat(rig.uris(DB)).singleElement().asString().contains("a.example.com:1", "authSource=admin");
        assertThat(server.seen).hasSize(6);
        assertThat(sockets).isEqualTo(3);
        assertThat(rig.transport.open).isZero();
    }

    @Test
    void aQueryKeepsTheSocketAfterTheOtherIsAnswered() {
        server.ignore(Type.TXT);
        CompletableFuture<Resolution> lookup = rig.engine().resolve(DB);
        rig.settle();
        server.heal();
        assertThat(rig.await(lookup).uri().orElseThrow().toString()).contains("authSource=admin");
        assertThat(sockets).isEqualTo(1);
    }

    @Test
    void bothQueriesLearnAtOnceThatThePortIsClosed() {
        TestServer closed = rig.newServer();
        rig.useServers(closed, server);
        closed.stop();
        rig.settle();
        rig.resolve(DB);
        assertThat(rig.elapsed()).isZero();
    }

    @Test
    void aRetryGetsAnotherPort() {
        server.fail(Type.TXT, Rcode.SERVFAIL);
        assertThat(rig.failure(DB)).contains("SERVFAIL");
        assertThat(sockets).isEqualTo(2);
    }
}
