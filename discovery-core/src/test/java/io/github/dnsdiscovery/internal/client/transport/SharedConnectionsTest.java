package io.github.dnsdiscovery.internal.client.transport;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.Resolution;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.dns.Wire;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.TestServer;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.HashSet;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Header;

class SharedConnectionsTest {

    private static final int TARGETS = 200;
    private static final ServiceSpec API =
            Rig.spec("srv://_api._tcp.example.com.").withResolveAddresses(true);

    @AutoClose
    final Rig rig = new Rig();

    final TestServer server = rig.server
            .omitAdditional()
            .publish(IntStream.range(0, TARGETS)
                    .mapToObj(i -> "_api._tcp SRV 0 0 80 h" + i + "\nh" + i + " A 10.0.0." + i)
                    .toArray(String[]::new));

    int connections;
    int repliesPerConnection = Integer.MAX_VALUE;
    int queriesReadPerConnection = Integer.MAX_VALUE;

    @BeforeEach
    void watchTheWire() {
        rig.dns = rig.dns.withTcpOnly(true);
        rig.wire = (address, tcp, receiver) -> new Tap(address, receiver);
    }

    /** A real connection, on which the server keeps to the test's limits. */
    private final class Tap implements Transport.Link, Transport.Receiver {
        private final Transport.Link link;
        private final Transport.Receiver receiver;
        private final Set<Integer> idsInFlight = new HashSet<>();
        private int queries;
        private int replies;
        private boolean closed;

        Tap(InetSocketAddress address, Transport.Receiver receiver) throws IOException {
            this.link = rig.transport.open(address, true, this);
            this.receiver = receiver;
            connections++;
        }

        @Override
        public void send(byte[] message) throws IOException {
            assertThat(idsInFlight.add(new Header(message).getID())).isTrue();
            if (queries++ < queriesReadPerConnection) {
                link.send(message);
            }
        }

        @Override
        public void received(byte[] message) {
            idsInFlight.remove(Wire.parse(message).getHeader().getID());
            receiver.received(message);
            if (++replies == repliesPerConnection && !closed) {
                receiver.broken(new EOFException("connection closed"));
            }
        }

        @Override
        public void broken(IOException cause) {
            receiver.broken(cause);
        }

        @Override
        public void close() {
            closed = true;
            link.close();
        }
    }

    @Test
    void aLookupOfTwoHundredTargetsTakesAFewConnectionsAndLeavesNoneOpen() {
        assertThat(rig.resolve(API).endpoints()).hasSize(TARGETS);

        assertThat(server.seen).hasSize(1 + 2 * TARGETS);
        assertThat(connections).isLessThanOrEqualTo(4);
        assertThat(rig.transport.open).isZero();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 100})
    void aServerThatHangsUpAfterSomeRepliesCostsNoQuery(int replies) {
        repliesPerConnection = replies;

        Resolution found = rig.resolve(API);

        assertThat(found.endpoints()).hasSize(TARGETS);
        assertThat(found.rejected()).isEmpty();
        assertThat(rig.transport.open).isZero();
    }

    @Test
    void queriesBehindOneThatIsStuckGetConnectionsOfTheirOwn() {
        queriesReadPerConnection = 1;

        assertThat(rig.hosts("dns://h1.example.com.:1")).containsExactly("10.0.0.1:1");

        assertThat(server.questions()).containsExactly("A h1.example.com", "AAAA h1.example.com");
        assertThat(rig.elapsed()).hasMillis(500);
    }

    @Test
    void everyQueryLearnsAtOnceThatTheServerRefuses() {
        TestServer closed = rig.newServer();
        rig.useServers(closed, server);
        closed.stop();
        rig.settle();

        assertThat(rig.hosts("dns://h1.example.com.:1")).hasSize(1);
        assertThat(rig.elapsed()).isZero();
    }
}
