package io.github.dnsdiscovery.internal.refresh;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.watch.WatchedService;
import io.github.dnsdiscovery.testing.FakeTime;
import io.github.dnsdiscovery.testing.Logs;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.TestServer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Type;

class RefreshTest {

    private static final String API = "srv://_api._tcp.example.com";

    @AutoClose
    final Rig rig = new Rig();

    @AutoClose
    final Logs logs = new Logs();

    final TestServer server = rig.server.publish("_api._tcp SRV 0 0 80 a");
    final List<EndpointChange> changes = new ArrayList<>();

    private WatchedService watch() {
        WatchedService service = rig.watch(API);
        service.addListener(changes::add);
        return service;
    }

    private List<Long> gaps() {
        List<Long> times = server.millisOfQueries();
        return IntStream.range(1, times.size())
                .mapToObj(i -> times.get(i) - times.get(i - 1))
                .toList();
    }

    @ParameterizedTest
    @CsvSource({"0, 5000, 5500", "30, 30000, 33000", "86400, 270000, 300000"})
    void refreshesByTheTtlWithinItsBoundsAndWithJitter(int ttl, long min, long max) {
        server.publish("_api._tcp " + ttl + " SRV 0 0 80 a");
        watch();
        rig.advance(Duration.ofMillis(10 * max));
        assertThat(Set.copyOf(gaps()))
                .hasSizeGreaterThan(5)
                .allSatisfy(gap -> assertThat(gap).isBetween(min, max));
    }

    @Test
    void aCnamesTtlCounts() {
        server.publish("_api._tcp 10 CNAME end", "end 300 SRV 0 0 80 a");
        assertThat(watch().status().nextRefresh().orElseThrow()).isBefore(FakeTime.START.plusSeconds(12));
    }

    @Test
    void aBoundThatIsSetMovesTheOtherDefault() {
        assertThat(rig.watch(Rig.spec(API).withMaxRefresh(Duration.ofSeconds(1)))
                        .status()
                        .nextRefresh())
                .contains(FakeTime.START.plusSeconds(1));
        assertThat(rig.failure(
                        Rig.spec(API).withMaxRefresh(Duration.ofSeconds(1)).withMinRefresh(Duration.ofSeconds(2))))
                .contains("longer than discovery.services.svc.max-refresh");
        assertThat(rig.failure(Rig.spec(API).withMinRefresh(Duration.ofMillis(5))))
                .contains("min-refresh is 5ms", "at least 100ms");
    }

    @Test
    void anotherOrderCaseOrTtlIsNoChange() {
        server.publish("_api._tcp SRV 0 1 80 a", "_api._tcp SRV 0 1 80 b", "_api._tcp SRV 0 1 80 c");
        DiscoveredService service = watch();
        List<DiscoveredEndpoint> before = service.endpoints();
        server.publish("_api._tcp 9 SRV 0 1 80 C", "_api._tcp 9 SRV 0 1 80 b", "_api._tcp 9 SRV 0 1 80 a");
        rig.advanceSeconds(600);
        assertThat(service.endpoints()).isSameAs(before);
        assertThat(changes).isEmpty();
    }

    @Test
    void aNewWeightIsOneChange() {
        watch();
        server.publish("_api._tcp SRV 0 7 80 a");
        rig.advanceSeconds(600);
        assertThat(changes).hasSize(1);
        assertThat(changes.get(0).added())
                .extracting(DiscoveredEndpoint::weight)
                .containsExactly(7);
        assertThat(changes.get(0).removed())
                .extracting(DiscoveredEndpoint::weight)
                .containsExactly(0);
    }

    @Test
    void aFailureKeepsTheEndpointsBacksOffAndIsLoggedAtItsStartAndEnd() {
        DiscoveredService service = watch();
        server.publish().fail(Rcode.REFUSED).seen.clear();
        rig.advanceSeconds(300);
        assertThat(service.state()).isEqualTo(ServiceState.STALE);
        assertThat(service.status().lastSuccess()).contains(FakeTime.START);
        assertThat(gaps().stream().map(gap -> gap / 1000)).startsWith(1L, 2L, 4L, 8L);
        assertThat(gaps().subList(5, 9)).allSatisfy(gap -> assertThat(gap).isBetween(27_000L, 30_000L));
        server.publish("_api._tcp SRV 0 0 80 a").heal();
        rig.advanceSeconds(30);
        assertThat(service.state()).isEqualTo(ServiceState.FRESH);
        assertThat(service.status().lastError()).isEmpty();
        assertThat(changes).isEmpty();
        assertThat(logs.warnings()).singleElement().asString().contains("STALE", "REFUSED");
        assertThat(logs.infos())
                .filteredOn(line -> line.contains("FRESH again"))
                .hasSize(1);
    }

    @Test
    void aFailedFollowUpQueryLosesNoEndpoint() {
        server.publish("x A 192.0.2.1", "x AAAA 2001:db8::1");
        DiscoveredService service = rig.watch("dns://x.example.com:80");
        server.publish("x A 192.0.2.2").ignore(Type.AAAA);
        assertThat(rig.refresh(service).state()).isEqualTo(ServiceState.STALE);
        assertThat(Rig.hosts(service)).containsExactlyInAnyOrder("192.0.2.2:80", "[2001:db8::1]:80");
    }

    @Test
    void aFailedQueryDoesNotHandTheServiceToALaterSearchDomain() {
        server.publish("api.one SRV 0 0 80 one", "api.two SRV 0 0 80 two");
        rig.dns = rig.dns.withSearch(List.of("one.example.com", "two.example.com"));
        DiscoveredService service = rig.watch("srv://api");
        server.behave(request -> request.reply(
                request.name().toString().contains("one")
                        ? request.newReply(Rcode.REFUSED)
                        : server.zone.answer(request)));
        assertThat(Rig.hosts(rig.refresh(service).endpoints())).containsExactly("one.example.com:80");
    }

    @Test
    void theTargetDotWithdrawsAServiceAtOnce() {
        DiscoveredService service = watch();
        server.publish("_api._tcp SRV 0 0 0 .");
        assertThat(rig.refresh(service).state()).isEqualTo(ServiceState.UNAVAILABLE);
        assertThat(changes.get(0).removed()).hasSize(1);
        assertThatThrownBy(service::select)
                .isInstanceOf(DiscoveryException.class)
                .hasMessageContaining("not offered");
    }

    @Test
    void aServiceThatIsMissingAtFirstKeepsTrying() {
        server.publish();
        DiscoveredService service = watch();
        assertThatThrownBy(() -> rig.await(service.ready())).hasMessageContaining("NXDOMAIN");
        server.publish("_api._tcp SRV 0 0 80 a");
        rig.advanceSeconds(2);
        assertThat(service.select().host()).isEqualTo("a.example.com");
    }

    @Test
    void concurrentRefreshesShareOneLookup() {
        DiscoveredService service = watch();
        server.delay(Duration.ofMillis(10)).seen.clear();
        rig.await(Futures.all(List.of(service.refresh(), service.refresh(), service.refresh())));
        assertThat(server.seen).hasSize(1);
    }

    @Test
    void aStoppedServiceAsksNothingAndCatchesUpWhenStarted() {
        WatchedService service = watch();
        service.stop();
        server.publish("_api._tcp SRV 0 0 81 a").seen.clear();
        rig.advanceSeconds(600);
        assertThat(server.seen).isEmpty();
        service.start();
        rig.settle();
        assertThat(service.select().port()).isEqualTo(81);
    }

    @Test
    void aCancelledServiceAsksNothingMore() {
        DiscoveredService service = watch();
        service.cancel();
        rig.refresh(service);
        rig.advanceSeconds(600);
        assertThat(server.seen).hasSize(1);
        assertThat(service.endpoints()).hasSize(1);
    }

    @Test
    void aThrowingListenerDoesNotKeepAChangeFromTheNextAndARemovedOneHearsNothing() {
        DiscoveredService service = rig.watch(API);
        Consumer<EndpointChange> removed = changes::add;
        service.addListener(removed);
        service.addListener(change -> {
            throw new IllegalStateException("broken");
        });
        service.addListener(changes::add);
        service.removeListener(removed);
        server.publish("_api._tcp SRV 0 0 81 a");
        rig.refresh(service);
        assertThat(changes).hasSize(1);
    }
}
