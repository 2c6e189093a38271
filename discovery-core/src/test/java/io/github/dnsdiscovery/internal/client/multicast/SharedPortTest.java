package io.github.dnsdiscovery.internal.client.multicast;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.testing.GroupResponder;
import io.github.dnsdiscovery.testing.Rig;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Record;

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
}
