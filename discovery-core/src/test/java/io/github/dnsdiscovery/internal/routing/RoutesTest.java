package io.github.dnsdiscovery.internal.routing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.watch.WatchedService;
import io.github.dnsdiscovery.testing.Logs;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.TestServer;
import java.net.ConnectException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;

class RoutesTest {

    private static final ServiceSpec API = Rig.spec("srv://_api._tcp.example.com.");

    @AutoClose
    final Rig rig = new Rig();

    @AutoClose
    final Logs logs = new Logs();

    final TestServer server = rig.server;
    final List<String> probed = rig.fakeProbes(address -> true);

    private Route first(DiscoveredService service) {
        return rig.await(service.router().first());
    }

    private static String at(Route route) {
        return Addresses.format(route.address());
    }

    private Map<String, Long> draws(DiscoveredService service) {
        first(service);
        rig.settle();
        return Stream.generate(() -> at(service.router().first().join()))
                .limit(2000)
                .collect(Collectors.groupingBy(key -> key, Collectors.counting()));
    }

    /** The routes of one call on which every connect fails. */
    private List<String> failEverywhere(DiscoveredService service, Exception cause) {
        List<String> tried = new ArrayList<>();
        for (Route route = first(service);
                route != null;
                route = rig.await(route.next().exceptionally(none -> null))) {
            tried.add(at(route));
            route.connectFailed(cause);
        }
        return tried;
    }

    @ParameterizedTest
    @CsvSource({
        "srv://_api._tcp.example.com, false, a.example.com",
        "srv://_api._tcp.example.com, true, a.example.com",
        "dns://a:1, false, a",
        "dns://A.example.com.:1, false, a.example.com",
        "xmpp://example.com?methods=tcp, false, example.com",
        "xmpp://example.com?methods=websocket, false, a.example.com",
        "dnssd://example.com/_ipp._tcp/x, false, a.example.com"
    })
    void aRouteHasAnAddressAndAName(String uri, boolean resolve, String name) {
        rig.dns = rig.dns.withSearch(List.of("example.com"));
        server.publish(
                "_api._tcp SRV 0 0 1 a",
                "a A 192.0.2.1",
                "_xmpp-client._tcp SRV 0 0 1 a",
                "_xmppconnect TXT _xmpp-client-websocket=wss://a.example.com:1/",
                "x._ipp._tcp SRV 0 0 1 a",
                "x._ipp._tcp TXT hostname=evil.test");
        ServiceSpec spec = Rig.spec(uri).withResolveAddresses(resolve);

        Route route = first(rig.watch(spec));

        assertThat(at(route)).isEqualTo("192.0.2.1:1");
        assertThat(route.serverName()).isEqualTo(name).isEqualTo(route.address().getHostString());
        assertThat(first(rig.watch(spec.withServerName("Shared.example.com."))).serverName())
                .isEqualTo("shared.example.com");
    }

    @Test
    void aTargetsWeightIsSharedAmongItsAddresses() {
        server.publish(
                "_api._tcp SRV 0 1 1 a", "_api._tcp SRV 0 1 1 b", "a A 192.0.2.1", "a A 192.0.2.2", "b A 192.0.2.3");

        Map<String, Long> draws = draws(rig.watch(API));

        assertThat(draws.get("192.0.2.1:1")).isBetween(420L, 580L);
        assertThat(draws.get("192.0.2.3:1")).isBetween(900L, 1100L);
    }

    @ParameterizedTest
    @ValueSource(strings = {"srv://_api._tcp.example.com", "dns://a.example.com:1"})
    void theOtherFamilyIsForFailoverAndOneAddressDoesNotEjectItsEndpoint(String uri) {
        server.publish("_api._tcp SRV 0 1 1 a", "a A 192.0.2.1", "a AAAA 2001:db8::1");
        WatchedService service = rig.watch(uri);
        assertThat(draws(service)).containsOnlyKeys("192.0.2.1:1");

        first(service).connectFailed(new ConnectException());

        assertThat(draws(service)).containsOnlyKeys("[2001:db8::1]:1");
        assertThat(service.diagnostics().ejectedEndpoints()).doesNotContainKey("a.example.com:1");
    }

    @Test
    void aStandbyDoesNotGetItsTurnWhileThePrimarysAddressIsAwaited() {
        server.publish("_api._tcp SRV 0 0 1 slow", "_api._tcp SRV 1 0 1 b", "slow A 192.0.2.1", "b A 192.0.2.2")
                .behave(request ->
                        rig.loop.schedule(request.name().toString().startsWith("slow") ? 80_000_000 : 0, () -> {
                            Message reply = server.zone.answer(request);
                            reply.removeAllRecords(Section.ADDITIONAL);
                            request.reply(reply);
                        }));

        assertThat(at(first(rig.watch(API)))).isEqualTo("192.0.2.1:1");
    }

    @Test
    void aCallTriesAllThatRefuseAndThreeThatAreSilent() {
        server.publish(
                IntStream.rangeClosed(1, 12).mapToObj(i -> "a A 192.0.2." + i).toArray(String[]::new));

        assertThat(failEverywhere(rig.watch("dns://a.example.com:1"), new ConnectException()))
                .hasSize(12)
                .doesNotHaveDuplicates();
        assertThat(failEverywhere(rig.watch("dns://a.example.com:1"), new SocketTimeoutException()))
                .hasSize(3);
    }

    @Test
    void theCallThatFindsItsServerGoneGetsTheAddressThatDnsHasByThen() {
        server.publish("_api._tcp 300 SRV 0 0 1 a", "a 300 A 192.0.2.1").omitAdditional();
        WatchedService service = rig.watch(API);
        Route route = first(service);

        server.publish("_api._tcp 300 SRV 0 0 1 a", "a 300 A 192.0.2.2");
        route.connectFailed(new ConnectException());

        assertThat(at(rig.await(route.next()))).isEqualTo("192.0.2.2:1");
        assertThat(rig.elapsed()).isZero();
    }

    @Test
    void withoutAnEndpointTheCauseIsNamedAndACancelledServiceKeepsNobodyWaiting() {
        server.publish("_api._tcp SRV 0 0 0 .");
        assertThatThrownBy(rig.watch(API).router().first()::join)
                .hasCauseInstanceOf(ConnectException.class)
                .hasMessageContaining("not offered");

        server.beSilent();
        DiscoveredService starting = rig.engine().watch(API);
        CompletableFuture<Route> waiting = starting.router().first();
        starting.cancel();
        rig.settle();
        assertThat(waiting).isCompletedExceptionally();
    }

    @Test
    void aThousandEndpointsOfWhichHalfAreSilentAreProbedWithinOneInterval() {
        server.publish(IntStream.range(0, 1000)
                .mapToObj(i -> "a A 10." + i % 2 + "." + i / 250 + "." + i % 250)
                .toArray(String[]::new));
        rig.fakeProbes(address -> address.startsWith("10.1."));
        WatchedService service = rig.watch(Rig.spec("dns://a.example.com:1").withCheckInterval(Duration.ofSeconds(5)));

        rig.advanceSeconds(5);

        assertThat(service.diagnostics().ejectedEndpoints()).hasSize(500);
        assertThat(service.selectable())
                .hasSize(500)
                .allMatch(endpoint -> endpoint.host().startsWith("10.0."));
    }

    @Test
    void checksGoOnWithTheKeptAddressesInAnOutageAndProbeNoNameWithoutOne() {
        server.publish(
                "_api._tcp SRV 0 0 1 a",
                "_api._tcp SRV 0 0 1 dead",
                "_api._tcp SRV 0 0 1 missing",
                "_api._tcp SRV 1 0 1 standby",
                "a A 192.0.2.1",
                "dead A 192.0.2.9",
                "standby A 192.0.2.2");
        rig.fakeProbes("192.0.2.9:1"::equals);
        WatchedService service = rig.watch(API.withCheckInterval(Duration.ofSeconds(1)));
        rig.advanceSeconds(2);
        List<EndpointChange> changes = new ArrayList<>();
        service.addSelectionListener(changes::add);

        server.fail(Rcode.SERVFAIL);
        rig.advanceSeconds(200);

        assertThat(changes).isEmpty();
        assertThat(service.diagnostics().ejectedEndpoints()).containsOnlyKeys("dead.example.com:1");
    }

    @Test
    void anAddressThatTwoRepliesIncludeIsOneRoute() {
        server.publish("_xmpp-client._tcp SRV 0 0 1 a", "_xmpps-client._tcp SRV 0 0 2 a", "a A 192.0.2.1");
        assertThat(rig.await(rig.watch("xmpp://example.com").router().routes())).hasSize(2);
    }
}
