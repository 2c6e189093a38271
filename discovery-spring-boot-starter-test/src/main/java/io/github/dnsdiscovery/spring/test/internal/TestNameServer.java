package io.github.dnsdiscovery.spring.test.internal;

import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import io.github.dnsdiscovery.internal.loop.TimeSource;
import io.github.dnsdiscovery.internal.server.DnsServer;
import io.github.dnsdiscovery.internal.server.Request;
import io.github.dnsdiscovery.internal.server.ZoneResponder;
import io.github.dnsdiscovery.internal.zone.Zone;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;

/** A loopback name server that is authoritative for all names, and whose records can be replaced at any time. */
final class TestNameServer implements AutoCloseable {

    private final EventLoop loop = new EventLoop(TimeSource.SYSTEM);
    private final InetSocketAddress address;
    private final Consumer<Question> onQuestion;

    /** The records, or null during an outage. */
    private volatile @Nullable Zone zone;

    TestNameServer(Consumer<Question> onQuestion) {
        this.onQuestion = onQuestion;
        try {
            address = DnsServer.bind(loop, new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), this::respond)
                    .address();
        } catch (IOException e) {
            loop.close();
            throw new UncheckedIOException("The test's name server cannot listen on a loopback port", e);
        }
        loop.start("dns-discovery-test-server");
    }

    String hostAndPort() {
        return Addresses.format(address);
    }

    void serve(DnsState state) {
        zone = state.outage() ? null : new Zone(Name.root, state.records());
    }

    private void respond(Request request) {
        onQuestion.accept(new Question(request.name(), request.type()));
        Zone current = zone;
        if (current == null) {
            request.reply(Rcode.SERVFAIL);
        } else {
            new ZoneResponder(() -> List.of(current)).respond(request);
        }
    }

    @Override
    public void close() {
        loop.close();
    }
}
