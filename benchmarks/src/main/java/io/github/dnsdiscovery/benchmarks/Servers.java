package io.github.dnsdiscovery.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import io.github.dnsdiscovery.internal.loop.TimeSource;
import io.github.dnsdiscovery.internal.server.DnsServer;
import io.github.dnsdiscovery.internal.server.Request;
import io.github.dnsdiscovery.internal.server.ZoneResponder;
import io.github.dnsdiscovery.internal.zone.Zone;
import io.github.dnsdiscovery.internal.zone.ZoneFile;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Section;

/**
 * The loopback name servers. Every name under bench.test has three SRV records and a TXT record, and its first letters
 * choose the network: {@code far} is 20 ms away, and {@code lossy} loses a tenth of the queries. The
 * exceptions are the names of the servers that {@code benchmarks/run clients} starts.
 */
final class Servers implements AutoCloseable {

    static final int HOSTS = 3;

    private final EventLoop loop = new EventLoop(TimeSource.SYSTEM);
    private final Random random = new Random(10);
    final String good;
    final String silent;

    Servers() throws IOException {
        this(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
    }

    /** The server that answers listens on {@code address}. */
    Servers(InetSocketAddress address) throws IOException {
        String text = """
                * SRV 0 0 27017 a
                * SRV 0 0 27017 b
                * SRV 0 0 27017 c
                * TXT authSource=admin
                server 30 A 127.0.0.1
                _http._tcp 30 SRV 0 0 8080 server
                _https._tcp 30 SRV 0 0 8443 server
                _mongodb._tcp.mongo 30 SRV 0 0 27017 server
                """;
        List<Zone> zones = List.of(ZoneFile.parse("bench.test.zone", text.getBytes(UTF_8)));
        ZoneResponder zone = new ZoneResponder(() -> zones);
        InetSocketAddress anyPort = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
        good = Addresses.format(
                DnsServer.bind(loop, address, request -> respond(request, zone)).address());
        silent = Addresses.format(DnsServer.bind(loop, anyPort, request -> {}).address());
        loop.start("servers");
    }

    private void respond(Request request, ZoneResponder zone) {
        String label = request.name().getLabelString(Math.max(0, request.name().labels() - 4));
        Message reply = zone.answer(request);
        reply.getHeader().setFlag(Flags.RA);
        reply.removeAllRecords(Section.AUTHORITY);
        if (label.startsWith("far")) {
            loop.schedule(Duration.ofMillis(20).toNanos(), () -> request.reply(reply));
        } else if (!label.startsWith("lossy") || random.nextInt(10) != 0) {
            request.reply(reply);
        }
    }

    @Override
    public void close() {
        loop.close();
    }
}
