package io.github.dnsdiscovery.internal.client.multicast;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.UnixOperatingSystemMXBean;
import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.testing.GroupResponder;
import io.github.dnsdiscovery.testing.Rig;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.PTRRecord;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

@EnabledOnOs(value = OS.LINUX, disabledReason = "needs multicast on the loopback interface")
class SharedPortTest {
    private static final String BROWSE = "dnssd://local/_web._tcp";

    @AutoClose
    final Rig rig = new Rig();

    GroupResponder responder;
    List<Record> one;
    List<Record> two;

    @BeforeEach
    void respond() throws IOException {
        responder = new GroupResponder(rig);
        one = GroupResponder.instance("one", 1);
        two = GroupResponder.instance("two", 2).subList(0, 3);
        responder.records.addAll(one);
        responder.records.addAll(two);
    }

    private DiscoveredService watch(String uri) {
        return rig.watch(Rig.spec(uri).withMinRefresh(Duration.ofHours(1)));
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1})
    void whatAOneShotReplyLeavesOutIsHeardOnTheSharedPort(int room) {
        responder.oneShotRoom = room;
        assertThat(rig.resolve(BROWSE).endpoints())
                .extracting(DiscoveredEndpoint::attributes)
                .containsExactlyInAnyOrder(
                        Map.of("instance", "one", "a", "b", "hostname", "host.local"),
                        Map.of("instance", "two", "a", "b", "hostname", "host.local"));
    }

    @Test
    void aReplyWithId0AndNoQuestionGivesTheQuickFirstAnswer() {
        responder.bare = true;
        assertThat(rig.hosts(BROWSE + "/one")).containsExactly("192.0.2.1:1");
        assertThat(rig.elapsed()).isZero();
    }

    @Test
    void aGoodbyeAndAnAnnouncementAreHeardWithNoRefreshDue() throws IOException {
        DiscoveredService service = watch(BROWSE);
        responder.sayGoodbye(two);
        rig.advanceSeconds(0.9);
        assertThat(service.endpoints()).hasSize(2);
        rig.advanceSeconds(0.4);
        assertThat(Rig.hosts(service)).containsExactly("192.0.2.1:1");
        responder.announce(two);
        rig.advanceSeconds(0.3);
        assertThat(service.endpoints()).hasSize(2);
        assertThat(service.state()).isEqualTo(ServiceState.FRESH);
    }

    @ParameterizedTest
    @ValueSource(strings = {BROWSE, BROWSE + "/one"})
    void theLastGoodbyeWithdrawsTheServiceUntilItIsAnnounced(String uri) throws IOException {
        responder.records.removeAll(two);
        DiscoveredService service = watch(uri);
        responder.sayGoodbye(one);
        rig.advanceSeconds(1.3);
        assertThat(service.state()).isEqualTo(ServiceState.UNAVAILABLE);
        responder.announce(one);
        rig.advanceSeconds(0.3);
        assertThat(service.endpoints()).hasSize(1);
    }

    @Test
    void theCacheFlushBitReplacesAnOlderRecord() throws IOException {
        DiscoveredService service = watch(BROWSE + "/one");
        rig.advanceSeconds(2);
        responder.announce(GroupResponder.instance("one", 9));
        rig.advanceSeconds(0.3);
        assertThat(Rig.hosts(service)).containsExactly("192.0.2.1:9");
    }

    @Test
    void aBrowseDoublesItsIntervalAndListsWhatItKnows() {
        watch(BROWSE);
        rig.advanceSeconds(40);
        List<GroupResponder.Query> browses = responder.continuous.stream()
                .filter(query -> query.question().startsWith("PTR"))
                .toList();
        long first = browses.get(0).atMillis();
        assertThat(first).isBetween(20L, 120L);
        assertThat(browses)
                .extracting(query -> query.atMillis() - first)
                .containsExactly(0L, 1000L, 3000L, 7000L, 15_000L, 31_000L);
        assertThat(browses).extracting(GroupResponder.Query::knownAnswers).containsExactly(0, 2, 2, 2, 2, 2);
    }

    @Test
    void recordsAreRenewedBeforeTheyExpireAndAnInstanceThatFallsSilentLeaves() {
        DiscoveredService service = watch(BROWSE);
        List<EndpointChange> changes = new ArrayList<>();
        service.addListener(changes::add);
        rig.advanceSeconds(400);
        assertThat(changes).isEmpty();
        responder.records.removeAll(two);
        rig.advanceSeconds(121);
        assertThat(Rig.hosts(service)).containsExactly("192.0.2.1:1");
        assertThat(service.state()).isEqualTo(ServiceState.FRESH);
    }

    @Test
    void silenceFromEverybodyIsAnOutage() {
        DiscoveredService service = watch(BROWSE + "/one");
        responder.records.clear();
        rig.advanceSeconds(20);
        assertThat(service.state()).isEqualTo(ServiceState.STALE);
        assertThat(service.endpoints()).hasSize(1);
    }

    @Test
    void anInstanceWithASecondAddressKeepsTheOneInUse() throws IOException {
        DiscoveredService service = watch(BROWSE + "/one");
        Record lower = Addresses.record(Names.parse("host.local"), 120, Addresses.parse("192.0.2.0"));
        responder.announce(List.of(lower, one.get(3)));
        rig.advanceSeconds(1);
        assertThat(Rig.hosts(service)).containsExactly("192.0.2.1:1");
    }

    @Test
    void neitherACancelledServiceNorASingleLookupGoesOnAsking() {
        watch(BROWSE).cancel();
        rig.resolve(BROWSE);
        responder.continuous.clear();
        rig.advanceSeconds(600);
        assertThat(responder.continuous).isEmpty();
    }

    @Test
    void manyServicesAskAsOneAndHoldNoMoreDescriptors() throws IOException {
        DiscoveredService first = watch(BROWSE);
        var system = (UnixOperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean();
        long descriptors = system.getOpenFileDescriptorCount();
        List<DiscoveredService> others =
                Stream.generate(() -> watch(BROWSE)).limit(30).toList();
        assertThat(system.getOpenFileDescriptorCount()).isLessThan(descriptors + 10);
        rig.advanceSeconds(40);
        assertThat(responder.continuous)
                .filteredOn(query -> query.question().startsWith("PTR"))
                .hasSize(6);

        first.cancel();
        responder.sayGoodbye(two);
        rig.advanceSeconds(1.3);
        assertThat(others).allSatisfy(service -> assertThat(service.endpoints()).hasSize(1));
    }

    @ParameterizedTest
    @ValueSource(strings = {BROWSE, BROWSE + "/one"})
    void anInstanceWhoseAnnouncementWasLostIsFoundByARefresh(String uri) throws IOException {
        responder.records.removeAll(two);
        DiscoveredService service = watch(uri);
        responder.sayGoodbye(one);
        rig.advanceSeconds(600);
        responder.records.addAll(one);
        var refreshed = service.refresh();
        rig.advanceSeconds(2);
        assertThat(refreshed.join().endpoints()).hasSize(1);
    }

    @Test
    void aRefreshAsksEvenWhatTheCacheHolds() {
        DiscoveredService service = watch(BROWSE + "/one");
        rig.advanceSeconds(2);
        responder.oneShots.clear();
        var unused = service.refresh();
        rig.advanceSeconds(0.1);
        assertThat(responder.oneShots).anyMatch(question -> question.startsWith("SRV"));
    }

    @Test
    void theNewerOfTwoRecordsWinsEvenWithinASecond() throws IOException {
        DiscoveredService service = watch(BROWSE + "/one");
        for (int port : List.of(9, 1, 5)) {
            responder.records.clear();
            responder.announce(GroupResponder.instance("one", port));
            rig.advanceSeconds(0.3);
            assertThat(Rig.hosts(service)).containsExactly("192.0.2.1:" + port);
        }
    }

    @Test
    void theAddressThatAReplyCameFromBeatsALowerOne() throws IOException {
        NetworkInterface loopback = NetworkInterface.getByInetAddress(InetAddress.getLoopbackAddress());
        try (MulticastLink link = new MulticastLink(rig.loop, loopback, rig.groups.get(0), (message, from) -> {})) {
            RecordCache cache = new RecordCache(new Random(1), question -> true, question -> {});
            Name host = Names.parse("host.local");
            Message reply = new Message(0);
            Stream.of("172.17.0.1", "192.168.1.20")
                    .forEach(address ->
                            reply.addRecord(Addresses.record(host, 120, Addresses.parse(address)), Section.ANSWER));
            cache.add(reply, new MessageSource(link, Addresses.parse("192.168.1.20"), true), 0);
            assertThat(cache.answer(new Question(host, Type.A), any -> true, "", 0)
                            .records())
                    .extracting(Record::rdataToString)
                    .containsExactly("192.168.1.20");
        }
    }

    @ParameterizedTest
    @CsvSource({"one, 1", "unheard, 2"})
    void aQuestionThatAnotherHostHasJustAskedIsNotAskedAgainUnlessItHidesAnAnswer(String known, int queries)
            throws IOException {
        watch(BROWSE);
        rig.advance(Duration.ofMillis(14_600).minus(rig.elapsed()));
        responder.continuous.clear();
        responder.ask(
                new Question(one.get(0).getName(), Type.PTR),
                GroupResponder.instance(known, 1).subList(0, 1));
        rig.advanceSeconds(2);
        assertThat(responder.continuous)
                .filteredOn(query -> query.question().startsWith("PTR"))
                .hasSize(queries);
    }

    @Test
    void aSubtypeListsItsOwnInstances() {
        responder.records.add(new PTRRecord(
                Names.parse("_print._sub._web._tcp.local"),
                DClass.IN,
                4500,
                two.get(1).getName()));
        assertThat(rig.hosts("dnssd://local/_print._sub._web._tcp")).containsExactly("192.0.2.1:2");
        assertThat(rig.failure("dnssd://local/_print._sub._web._tcp/two")).contains("both a subtype and an instance");
    }

    @Test
    void aNamedInterfaceThatIsMissingSpoilsNothingOnTheOthers() {
        rig.dns = rig.dns.withMulticastInterfaces(
                List.of("no-such", rig.dns.multicastInterfaces().get(0)));
        assertThat(watch(BROWSE).endpoints()).hasSize(2);
    }
}
