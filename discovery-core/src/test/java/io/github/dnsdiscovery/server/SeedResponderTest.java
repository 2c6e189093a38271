package io.github.dnsdiscovery.server;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.internal.bolt.NodeIds;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.dns.Wire;
import io.github.dnsdiscovery.internal.server.QueryHandler;
import io.github.dnsdiscovery.internal.text.HostPort;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.TestServer;
import java.net.InetSocketAddress;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.AAAARecord;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.OPTRecord;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.SOARecord;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

class SeedResponderTest {

    @AutoClose
    final Rig rig = new Rig();

    List<LightningNode> nodes = List.of(
            node(1, "192.0.2.1:9735", "[2001:db8::1]:9735"),
            node(2, "192.0.2.2:6331", "192.0.2.22:9000"),
            node(3, "[2001:db8::3]:9735"));

    final SeedResponder seed = new SeedResponder(
            Names.parse("seed.example.com"),
            Names.parse("ns.seed.example.com"),
            Addresses.parse("192.0.2.53"),
            () -> nodes,
            new Random(10));

    @BeforeEach
    void serve() {
        rig.server.behave(seed);
    }

    private static LightningNode node(int number, String... addresses) {
        return new LightningNode(
                String.format("03%064x", number),
                Arrays.stream(addresses)
                        .map(text -> HostPort.split(text, 0))
                        .map(address -> new InetSocketAddress(Addresses.parse(address.host()), address.port()))
                        .toList());
    }

    private static List<LightningNode> many(int count) {
        return IntStream.rangeClosed(1, count)
                .mapToObj(i -> node(i, "10.0." + i / 256 + "." + i % 256 + ":9735"))
                .toList();
    }

    private String label(int number) {
        return NodeIds.toLabel(node(number).id());
    }

    private Message ask(String name, int type, boolean tcp, int payload) {
        Message query = Wire.query(7, new Question(Name.fromConstantString(name), type));
        if (payload > 0) {
            query.addRecord(new OPTRecord(payload, 0, 0), Section.ADDITIONAL);
        }
        List<byte[]> sent = new ArrayList<>();
        new QueryHandler(seed).receive(query.toWire(), tcp, sent::add);
        return Wire.parse(sent.get(0));
    }

    private Message ask(String conditions, int type) {
        return ask(conditions + "seed.example.com.", type, true, 0);
    }

    private List<String> answers(String conditions, int type) {
        return ask(conditions, type).getSection(Section.ANSWER).stream()
                .map(Record::rdataToString)
                .toList();
    }

    @Test
    void ourClientBootstrapsFromItOverTheWire() {
        nodes = many(200);
        assertThat(rig.resolve("lightning://seed.example.com").endpoints())
                .hasSize(25)
                .allMatch(endpoint -> endpoint.attributes().containsKey("peer"));
        assertThat(rig.server.seen).anyMatch(TestServer.Seen::tcp);
        assertThat(rig.hosts("lightning://seed.example.com?node=" + nodes.get(6).id()))
                .containsExactly("10.0.0.7:9735");
    }

    @Test
    void conditionsAreReadRightToLeftAndTheLaterValueWins() {
        nodes = many(200);
        assertThat(answers("n5.r0.a2.n10.", Type.SRV)).hasSize(5);
        assertThat(answers("r0.r1.x-unknown.", Type.SRV)).hasSize(25).doesNotHaveDuplicates();
        assertThat(answers("n99999999999.", Type.SRV)).hasSize(100);
        assertThat(answers("n3._nodes._tcp.", Type.SRV)).hasSize(3);
    }

    @Test
    void theAddressTypeFiltersSrvAlone() {
        assertThat(answers("a4.", Type.SRV))
                .containsExactlyInAnyOrder(
                        "10 10 9735 " + label(1) + ".seed.example.com.",
                        "10 10 9735 " + label(3) + ".seed.example.com.");
        assertThat(ask("a4.", Type.SRV).getSection(Section.ADDITIONAL))
                .hasSize(2)
                .allMatch(AAAARecord.class::isInstance);
        assertThat(answers("a4.", Type.A)).hasSize(1);
    }

    @Test
    void wildcardAddressesAreThoseOnTheDefaultPort() {
        assertThat(answers("", Type.A)).containsExactly("192.0.2.1");
        assertThat(answers("", Type.AAAA)).hasSize(2);
    }

    @Test
    void aNodeQueryGivesAllItsAddressesWhateverThePort() {
        assertThat(answers(label(2) + ".n1.", Type.A)).containsExactly("192.0.2.2", "192.0.2.22");
        assertThat(answers("l" + label(2) + ".", Type.SRV)).hasSize(2);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "r1.",
                "a8.",
                "n0.",
                "nx.",
                "ln1wrong.",
                "_tcp.",
                "ln1qwktpe6jxltmpphyl578eax6fcjc2m807qalr76a5gfmx7k9qqfjwy4mctz."
            })
    void noMatchIsAnEmptyReply(String conditions) {
        Message reply = ask(conditions, Type.SRV);
        assertThat(reply.getRcode()).isEqualTo(Rcode.NOERROR);
        assertThat(reply.getSection(Section.ANSWER)).isEmpty();
        assertThat(((SOARecord) reply.getSection(Section.AUTHORITY).get(0)).getMinimum())
                .isEqualTo(60);
    }

    @ParameterizedTest
    @ValueSource(ints = {Type.A, Type.AAAA, Type.SRV, Type.SOA, Type.NS})
    void answersEchoTheQuestionsNameAndLiveAMinuteAtLeast(int type) {
        Message reply = ask("SeEd.Example.COM.", type, true, 0);
        assertThat(reply.getHeader().getFlag(Flags.AA)).isTrue();
        assertThat(reply.getSection(Section.ANSWER))
                .isNotEmpty()
                .allMatch(
                        record -> record.getName().toString().equals("SeEd.Example.COM.") && record.getType() == type);
        assertThat(Stream.concat(
                        reply.getSection(Section.ANSWER).stream(), reply.getSection(Section.ADDITIONAL).stream()))
                .allMatch(record -> record.getTTL() >= 60);
    }

    @Test
    void itKnowsItsOwnAddressAndRefusesOtherZones() {
        assertThat(answers("ns.", Type.A)).containsExactly("192.0.2.53");
        assertThat(ask("example.com.", Type.A, false, 0).getRcode()).isEqualTo(Rcode.REFUSED);
    }

    @ParameterizedTest
    @CsvSource({
        "0, 4, 512, false",
        "0, 5, 512, true",
        "800, 7, 800, false",
        "800, 8, 800, true",
        "4096, 11, 1232, false",
        "4096, 12, 1232, true"
    })
    void udpRepliesFitTheClientsSize(int payload, int count, int maxBytes, boolean truncated) {
        nodes = many(200);
        Message reply = ask("n" + count + ".seed.example.com.", Type.SRV, false, payload);
        assertThat(reply.numBytes()).isLessThanOrEqualTo(maxBytes);
        assertThat(reply.getHeader().getFlag(Flags.TC)).isEqualTo(truncated);
    }

    @ParameterizedTest
    @CsvSource({"'', SRV", "_nodes._tcp., SRV", "'', A"})
    void samplesAreUnbiasedEvenWhenANodeIsListedOften(String alias, String type) {
        nodes = Stream.concat(
                        many(100).stream(),
                        Stream.generate(() -> node(1, "10.0.0.1:9735")).limit(20))
                .toList();
        Map<String, Long> counts = Stream.generate(() -> answers("n5." + alias, Type.value(type)))
                .limit(2000)
                .flatMap(List::stream)
                .collect(Collectors.groupingBy(answer -> answer, Collectors.counting()));
        assertThat(counts).hasSize(100);
        // The 0.1% and 99.9% points of chi-square with 99 degrees of freedom.
        assertThat(counts.values().stream()
                        .mapToDouble(count -> Math.pow(count - 100.0, 2) / 100)
                        .sum())
                .isBetween(61.1, 148.2);
    }

    @Test
    void aQueryDoesNotWalkTheNodes() {
        List<LightningNode> all = many(5000);
        AtomicInteger reads = new AtomicInteger();
        nodes = new AbstractList<>() {
            @Override
            public LightningNode get(int index) {
                reads.incrementAndGet();
                return all.get(index);
            }

            @Override
            public int size() {
                return all.size();
            }
        };
        answers("", Type.SRV);
        assertThat(answers("", Type.SRV)).hasSize(25);
        assertThat(reads).hasValue(5000);
    }

    @Test
    void anUnspecifiedAddressIsNeverServed() {
        nodes = List.of(node(1, "0.0.0.0:9735", "[::]:9735"), node(2, "0.0.0.0:9735", "192.0.2.2:9735"));
        assertThat(answers("", Type.SRV)).hasSize(1);
        assertThat(answers(label(2) + ".", Type.A)).containsExactly("192.0.2.2");
    }
}
