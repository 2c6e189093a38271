package io.github.dnsdiscovery.benchmarks;

import io.github.dnsdiscovery.internal.bolt.NodeIds;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.dns.Wire;
import io.github.dnsdiscovery.server.LightningNode;
import io.github.dnsdiscovery.server.NameServer;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.OPTRecord;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/** The Lightning seed with 50,000 nodes beside NSD with a fixed answer of the same size, under one UDP load. */
final class SeedLoad {

    private static final int IN_FLIGHT = 32;

    private SeedLoad() {}

    static void measure() throws Exception {
        List<LightningNode> nodes = IntStream.range(0, 50_000)
                .mapToObj(i -> new LightningNode(
                        String.format("02%064x", i),
                        List.of(new InetSocketAddress("10.0." + i / 256 + "." + i % 256, 9735))))
                .toList();
        StringBuilder zone =
                new StringBuilder("$ORIGIN seed.test.\n$TTL 60\n@ SOA ns.test. h 1 1 1 1 60\n@ NS ns.test.\n");
        // Nine SRV records weigh as much as the seed's five with their addresses.
        for (int i = 0; i < 25; i++) {
            String host = NodeIds.toLabel(nodes.get(i).id());
            zone.append("@ A 10.0.0.").append(i).append('\n').append(i < 9 ? "n5 SRV 10 10 9735 " + host + "\n" : "");
        }
        try (NameServer seed = NameServer.builder()
                        .lightningSeed("seed.test", "ns.test", () -> nodes)
                        .start();
                Nsd nsd = Nsd.start(zone.toString())) {
            for (Question question : List.of(
                    new Question(Name.fromString("seed.test."), Type.A),
                    new Question(Name.fromString("n5.seed.test."), Type.SRV))) {
                load(seed.address(), question);
                System.out.printf(
                        "| Seed with 50,000 nodes, %s | %s | NSD: %s |%n",
                        question,
                        load(seed.address(), question),
                        nsd == null ? "not installed" : load(nsd.address(), question));
            }
        }
    }

    private static String load(InetSocketAddress server, Question question) throws IOException {
        Message message = Wire.query(1, question);
        message.addRecord(new OPTRecord(1232, 0, 0), Section.ADDITIONAL);
        byte[] wire = message.toWire();
        DatagramPacket query = new DatagramPacket(wire, wire.length, server);
        DatagramPacket reply = new DatagramPacket(new byte[1500], 1500);
        try (DatagramSocket socket = new DatagramSocket(0, server.getAddress())) {
            socket.setSoTimeout(500);
            long end = System.nanoTime() + Duration.ofSeconds(5).toNanos();
            int answered = 0;
            for (int open = 0; System.nanoTime() < end; ) {
                for (; open < IN_FLIGHT; open++) {
                    socket.send(query);
                }
                try {
                    socket.receive(reply);
                    answered++;
                    open--;
                } catch (SocketTimeoutException lost) {
                    open = 0;
                }
            }
            return String.format(Locale.ROOT, "%,d/s of %d bytes", answered / 5, reply.getLength());
        }
    }
}
