package io.github.dnsdiscovery.internal.server;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.dns.Wire;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import io.github.dnsdiscovery.testing.Logs;
import io.github.dnsdiscovery.testing.Mutations;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.TestServer;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.xbill.DNS.Message;
import org.xbill.DNS.OPTRecord;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

class ServerRobustnessTest {

    private static final String API = "srv://_api._tcp.example.com";

    @AutoClose
    final Rig rig = new Rig();

    @AutoClose
    final Logs logs = new Logs();

    final TestServer server = rig.server.publish("_api._tcp SRV 0 0 80 a", "*.any CNAME _api._tcp");

    @Test
    void idleConnectionsDoNotBlockNewOnesAndAreClosed() throws IOException {
        List<SocketChannel> idle = new ArrayList<>();
        try {
            for (int i = 0; i < TcpClients.MAX_CONNECTIONS + 20; i++) {
                idle.add(SocketChannel.open(server.address()));
                idle.get(i).write(ByteBuffer.wrap(new byte[] {1}));
                rig.settle();
            }
            rig.dns = rig.dns.withTcpOnly(true);
            assertThat(rig.hosts(API)).hasSize(1);
            rig.advanceSeconds(10);
            assertThat(idle.get(idle.size() - 1).read(ByteBuffer.allocate(1))).isEqualTo(-1);
        } finally {
            idle.forEach(EventLoop::closeQuietly);
        }
    }

    @Test
    void aResponderThatThrowsGivesServfailAndOneLogLine() {
        server.behave(request -> {
            throw new IllegalStateException("expected by the test");
        });
        assertThat(rig.failure(API)).contains("SERVFAIL");
        assertThat(logs.errors()).hasSize(1);
    }

    @Test
    void mutatedQueriesDoNotStopIt() throws IOException {
        Random random = new Random(1035);
        Message query = Wire.query(1, new Question(Names.parse("x.any.example.com"), Type.SRV));
        query.addRecord(new OPTRecord(1232, 0, 0), Section.ADDITIONAL);
        try (DatagramChannel udp = DatagramChannel.open()) {
            for (int i = 0; i < 5000; i++) {
                byte[] mutant = Mutations.of(query.toWire(), random);
                udp.send(ByteBuffer.wrap(mutant), server.address());
                if (i % 20 == 0) {
                    try (SocketChannel tcp = SocketChannel.open(server.address())) {
                        tcp.write(ByteBuffer.allocate(mutant.length + 2)
                                .putChar((char) (mutant.length + random.nextInt(2)))
                                .put(mutant)
                                .flip());
                    }
                    rig.settle();
                }
            }
        }
        assertThat(server.seen).hasSizeGreaterThan(100);
        assertThat(rig.hosts(API)).hasSize(1);
        assertThat(logs.errors()).isEmpty();
    }
}
