package io.github.dnsdiscovery.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.dns.Wire;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import java.util.ArrayList;
import java.util.List;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Master;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/** A multicast responder on the loopback interface, at the real group's address and a free port. */
public final class GroupResponder {
    /** A query that came from the shared port. */
    public record Query(String question, int knownAnswers, long atMillis) {}

    public final List<Query> continuous = new ArrayList<>();
    public final List<Record> records = new ArrayList<>();

    public final List<String> oneShots = new ArrayList<>();

    /** How many records fit into a reply to a one-shot query. */
    public int oneShotRoom = Integer.MAX_VALUE;

    /** Whether to reply with id 0 and no question, as small devices do. */
    public boolean bare;

    private final Rig rig;
    private final InetSocketAddress group;
    private final DatagramChannel channel = DatagramChannel.open(StandardProtocolFamily.INET);

    public GroupResponder(Rig rig) throws IOException {
        NetworkInterface loopback = NetworkInterface.getByInetAddress(InetAddress.getByName("127.0.0.1"));
        this.rig = rig;
        channel.setOption(StandardSocketOptions.SO_REUSEADDR, true);
        channel.setOption(StandardSocketOptions.IP_MULTICAST_IF, loopback);
        channel.bind(new InetSocketAddress(0));
        group = new InetSocketAddress("224.0.0.251", ((InetSocketAddress) channel.getLocalAddress()).getPort());
        channel.join(group.getAddress(), loopback);
        rig.loop.register(channel, SelectionKey.OP_READ, () -> assertDoesNotThrow(this::respond));
        rig.groups = List.of(group);
        rig.dns = rig.dns.withMulticastInterfaces(List.of(loopback.getName()));
    }

    /** An instance of {@code _web._tcp} with the TTLs that RFC 6762, 10 recommends. */
    public static List<Record> instance(String name, int port) throws IOException {
        String text = "@ 4500 PTR %s\n%1$s 120 SRV 0 0 %d host.local.\n%1$s 4500 TXT a=b\nhost.local. 120 A 192.0.2.1\n"
                .formatted(name, port);
        List<Record> records = new ArrayList<>();
        try (Master master =
                new Master(new ByteArrayInputStream(text.getBytes(UTF_8)), Name.fromString("_web._tcp.local."))) {
            for (Record record = master.nextRecord(); record != null; record = master.nextRecord()) {
                records.add(record);
            }
        }
        return records;
    }

    public void announce(List<Record> announced) throws IOException {
        send(new Message(0), announced, Long.MAX_VALUE, group);
    }

    /** Sends a query as another machine on the link would. */
    public void ask(Question question, List<Record> known) throws IOException {
        Message query = Wire.query(0, question);
        known.forEach(record -> query.addRecord(record, Section.ANSWER));
        channel.send(ByteBuffer.wrap(query.toWire()), group);
    }

    public void sayGoodbye(List<Record> gone) throws IOException {
        records.removeAll(gone);
        send(new Message(0), gone, 0, group);
    }

    private void respond() throws IOException {
        ByteBuffer buffer = rig.loop.datagramBuffer();
        InetSocketAddress sender = (InetSocketAddress) channel.receive(buffer);
        Message query = Wire.parse(Wire.drain(buffer));
        if (query.getHeader().getFlag(Flags.QR)) {
            return;
        }
        Question question =
                new Question(query.getQuestion().getName(), query.getQuestion().getType());
        List<Record> known = query.getSection(Section.ANSWER);
        List<Record> answers = records.stream()
                .filter(record ->
                        question.equals(new Question(record.getName(), record.getType())) && !known.contains(record))
                .toList();
        if (sender.getPort() == group.getPort()) {
            continuous.add(
                    new Query(question.toString(), known.size(), rig.elapsed().toMillis()));
            announce(answers);
        } else {
            oneShots.add(question.toString());
            send(
                    bare ? new Message(0) : Wire.query(query.getHeader().getID(), question),
                    answers.stream().limit(oneShotRoom).toList(),
                    10,
                    sender);
        }
    }

    private void send(Message reply, List<Record> answers, long maxTtl, InetSocketAddress to) throws IOException {
        reply.getHeader().setFlag(Flags.QR);
        for (Record record : answers) {
            int flush = to.equals(group) && record.getType() != Type.PTR ? 0x8000 : 0;
            reply.addRecord(
                    Record.newRecord(
                            record.getName(),
                            record.getType(),
                            DClass.IN | flush,
                            Math.min(record.getTTL(), maxTtl),
                            record.rdataToWireCanonical()),
                    Section.ANSWER);
        }
        if (!answers.isEmpty()) {
            channel.send(ByteBuffer.wrap(reply.toWire()), to);
        }
    }
}
