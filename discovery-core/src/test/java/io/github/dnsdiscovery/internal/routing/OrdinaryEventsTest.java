package io.github.dnsdiscovery.internal.routing;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.dnsdiscovery.Dialer;
import io.github.dnsdiscovery.Lease;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.selection.RouteTable;
import io.github.dnsdiscovery.internal.watch.WatchedService;
import io.github.dnsdiscovery.testing.Logs;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.TestServer;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Deploys, restarts and lost packets, in which a plain host name loses nothing. */
class OrdinaryEventsTest {

    private static final String PRIMARY = "192.0.2.1:1";
    private static final String STANDBY = "192.0.2.2:1";
    private static final ServiceSpec DB = Rig.spec("srv://_db._tcp.example.com.");

    @AutoClose
    final Rig rig = new Rig();

    @AutoClose
    final Logs logs = new Logs(ch.qos.logback.classic.Level.ERROR);

    final TestServer server = rig.server.publish(
            "db A 192.0.2.1", "standby A 192.0.2.2", "_db._tcp SRV 0 0 1 db", "_db._tcp SRV 1 0 1 standby");
    final Set<String> silent = new HashSet<>();
    final Set<String> refusing = new HashSet<>();
    final List<String> probed = rig.fakeProbes(silent::contains, refusing::contains);
    final List<String> events = new ArrayList<>();
    final List<String> attempts = new ArrayList<>();
    WatchedService service;

    private Lease openConnection(ServiceSpec spec) {
        service = rig.watch(spec);
        rig.await(service.router().first());
        rig.advanceSeconds(1);
        Lease lease = connect().join().lease(() -> events.add("drain"), () -> events.add("abort"));
        lease.onDataReceived();
        attempts.clear();
        return lease;
    }

    /** Lets the time of a prompt connect pass. */
    private CompletableFuture<Route> connect() {
        CompletableFuture<Route> connected = service.router()
                .failoverDialer()
                .connectAsync(Duration.ofSeconds(10), (route, timeout) -> {
                    String address = Addresses.format(route.address());
                    attempts.add(address + " for " + timeout.toSeconds());
                    CompletableFuture<Route> attempt = new CompletableFuture<>();
                    if (silent.contains(address)) {
                        rig.loop.schedule(
                                timeout.toNanos(),
                                () -> attempt.completeExceptionally(new SocketTimeoutException("Connect timed out")));
                        return attempt;
                    }
                    return refusing.contains(address) ? failedFuture(new ConnectException()) : completedFuture(route);
                });
        rig.advanceSeconds(0.3);
        return connected;
    }

    private void dropPrimaryFromDns() {
        server.publish("standby A 192.0.2.2", "_db._tcp SRV 0 0 1 standby");
        rig.refresh(service);
    }

    @Test
    void aServerThatRefusesIsDrainedAndNeverAborted() {
        Lease lease = openConnection(DB);
        lease.setAwaitingResponse(true);
        refusing.add(PRIMARY);
        rig.advanceSeconds(30);
        dropPrimaryFromDns();
        rig.advanceSeconds(600);
        lease.close();
        assertThat(events).containsExactly("drain");
        assertThat(service.diagnostics().ejections()).containsEntry("refusing", 1L);
        assertThat(service.diagnostics().endedConnections())
                .containsEntry("drained", 1L)
                .containsEntry("cut", 0L);
    }

    @Test
    void aDegradedPrimaryKeepsItsConnectionsAndGetsTheRestOfTheTimeoutWhileCallsGoElsewhere() {
        Lease lease = openConnection(DB);
        silent.add(PRIMARY);
        CompletableFuture<Route> another = connect();
        for (int i = 0; i < 40; i++) {
            lease.onDataReceived();
            rig.advanceSeconds(0.5);
        }
        assertThat(attempts).containsExactly(PRIMARY + " for 2", PRIMARY + " for 8");
        assertThat(another).isCompletedExceptionally();
        assertThat(events).isEmpty();
        assertThat(service.select().host()).isEqualTo("standby.example.com");
    }

    @Test
    void dataFromASuspectPrimaryDrainsTheConnectionThatWentToTheStandby() {
        Lease lease = openConnection(DB);
        silent.add(PRIMARY);
        rig.await(connect()).lease(() -> events.add("drain the standby"), () -> {});
        lease.onDataReceived();
        rig.settle();
        assertThat(events).containsExactly("drain the standby");
    }

    @Test
    void anOutageOfOurOwnNetworkAbortsNothing() {
        openConnection(DB).setAwaitingResponse(true);
        silent.addAll(List.of(PRIMARY, STANDBY));
        rig.advanceSeconds(8);
        silent.clear();
        rig.advanceSeconds(20);
        assertThat(events).isEmpty();
        assertThat(service.diagnostics().ejectedEndpoints()).isEmpty();
    }

    @Test
    void failoverAfterKeepsCallsOnThePrimaryAndAbortsNoneUntilItIsOver() {
        openConnection(DB.withFailoverAfter(Duration.ofSeconds(30))).setAwaitingResponse(true);
        silent.add(PRIMARY);
        var unused = connect();
        rig.advanceSeconds(29);
        assertThat(attempts).containsExactly(PRIMARY + " for 10");
        assertThat(service.select().host()).isEqualTo("db.example.com");
        assertThat(events).isEmpty();
        rig.advanceSeconds(10);
        assertThat(events).containsExactly("drain", "abort");
        assertThat(Addresses.format(connect().join().address())).isEqualTo(STANDBY);
    }

    @Test
    void failoverAfterAlsoWaitsForAServerThatIsStarting() {
        openConnection(DB.withFailoverAfter(Duration.ofSeconds(3)));
        Route starting = connect().join();
        starting.unavailable();
        assertThatThrownBy(() -> rig.await(starting.next().exceptionally(none -> {
                    throw new IllegalStateException(none);
                })))
                .hasMessageContaining("Cannot connect to any endpoint of service svc");
        rig.advanceSeconds(3);
        Route stillStarting = connect().join();
        stillStarting.unavailable();
        assertThat(Addresses.format(rig.await(stillStarting.next()).address())).isEqualTo(STANDBY);
    }

    @Test
    void drainTimeoutAbortsACallOnAServerThatHangs() {
        openConnection(DB.withDrainTimeout(Duration.ofSeconds(5))).setAwaitingResponse(true);
        rig.advanceSeconds(60);
        dropPrimaryFromDns();
        rig.advanceSeconds(4.8);
        assertThat(events).containsExactly("drain");
        rig.advanceSeconds(0.4);
        assertThat(events).containsExactly("drain", "abort");
    }

    @Test
    void negativeTimesAreRefused() {
        assertThat(rig.failure(DB.withFailoverAfter(Duration.ofSeconds(-1))))
                .contains("failover-after is -1s", "at least 0s");
        assertThat(rig.failure(DB.withDrainTimeout(Duration.ofSeconds(-1)))).contains("drain-timeout", "at least 0s");
    }

    @Test
    void failedCallsGetThirtyProbesBetweenTwoConnectionsAndThenOneAMinute() {
        openConnection(DB);
        Route route = connect().join();
        for (int second = 0; second < 200; second++) {
            route.callFailed();
            rig.advanceSeconds(1);
        }
        assertThat(probed).hasSize(32);
        route.lease(() -> {}, () -> {}).onDataReceived();
        rig.advanceSeconds(1);
        assertThat(probed).hasSize(33);
    }

    @Test
    void anEjectedAddressIsNoAlternativeAndAnIdleConnectionCausesNothing() {
        openConnection(DB);
        server.seen.clear();
        rig.advanceSeconds(50);
        assertThat(probed).isEmpty();
        assertThat(server.seen).isEmpty();
        refusing.add(STANDBY);
        service.eject(service.endpoints().get(1), new ConnectException());
        var unused = connect();
        assertThat(attempts).containsExactly(PRIMARY + " for 10");
    }

    @Test
    void anOutlierStandbyComesBeforeADeadPrimaryAndGetsNoProbes() {
        openConnection(DB).close();
        silent.add(PRIMARY);
        Route standby = rig.await(connect());
        rig.advanceSeconds(3);
        probed.clear();
        for (int call = 0; call < 5; call++) {
            standby.unavailable();
        }
        standby.callFailed();
        rig.advanceSeconds(4);
        assertThat(service.diagnostics().ejectedEndpoints()).hasSize(2);
        assertThat(service.router().first().join().address()).isEqualTo(standby.address());
        assertThat(service.select()).isEqualTo(standby.endpoint());
        assertThat(probed).doesNotContain(STANDBY);
    }

    @Test
    void oneConnectPassesAThousandRefusalsWithAFewNewTables() {
        server.publish(IntStream.range(0, 1000)
                .mapToObj(i -> "a A 10.0." + i / 250 + "." + i % 250)
                .toArray(String[]::new));
        IntStream.range(0, 1000).forEach(i -> refusing.add("10.0." + i / 250 + "." + i % 250 + ":1"));
        service = rig.watch("dns://a.example.com.:1");
        Set<RouteTable> tables = new HashSet<>();

        CompletableFuture<Route> none = service.router().dialer().connectAsync(Duration.ZERO, (route, timeout) -> {
            attempts.add(route.toString());
            tables.add(service.router().hosts().table());
            return failedFuture(new ConnectException());
        });
        rig.advanceSeconds(0.4);
        assertThatThrownBy(none::join).hasMessageContaining("and 990 more");
        assertThat(attempts).hasSize(1000).doesNotHaveDuplicates();
        assertThat(tables).hasSizeLessThan(20);
        assertThat(service.diagnostics().ejectedEndpoints()).hasSize(1000);
    }

    @Test
    void anAddressLeadsBackToItsRoute() {
        openConnection(DB);
        assertThat(service.router()
                        .routeOf(new InetSocketAddress("192.0.2.2", 1))
                        .map(Route::serverName))
                .contains("standby.example.com");
        assertThat(service.router().routeOf(new InetSocketAddress("192.0.2.2", 2)))
                .isEmpty();
    }

    @Test
    void aCallThatWasRefusedWithinFailoverAfterDoesNotTakeTheStandbyWhenThePrimaryIsBack() {
        openConnection(DB.withFailoverAfter(Duration.ofSeconds(60)));
        server.delay(Duration.ofMillis(200));
        Route refused = connect().join();
        refused.connectFailed(new ConnectException());
        CompletableFuture<Route> next = refused.next();
        rig.advanceSeconds(0.1);
        service.router().first().join().served();
        rig.advanceSeconds(1);
        assertThat(service.diagnostics().ejectedEndpoints()).isEmpty();
        assertThat(next).isCompletedExceptionally();
    }

    @ParameterizedTest
    @ValueSource(ints = {9, 10, 11, 12, 13, 14, 15, 16, 17, 18})
    void afterAnOutageOfOurOwnNetworkTheStandbyIsNotBackFirst(int seconds) {
        openConnection(DB).close();
        Lease direct = connect().join().lease(() -> {}, () -> {});
        direct.setAwaitingResponse(true);
        direct.onDataReceived();
        silent.addAll(List.of(PRIMARY, STANDBY));
        rig.advanceSeconds(seconds);
        silent.clear();
        for (int i = 0; i < 100; i++) {
            assertThat(service.select().host()).isEqualTo("db.example.com");
            rig.advanceSeconds(0.1);
        }
        assertThat(service.diagnostics().ejectedEndpoints()).isEmpty();
    }

    @Test
    void timeSpentDegradedDoesNotUseUpFailoverAfter() {
        Lease lease = openConnection(DB.withFailoverAfter(Duration.ofSeconds(8)));
        silent.add(PRIMARY);
        var unused = connect();
        for (int i = 0; i < 60; i++) {
            lease.onDataReceived();
            rig.advanceSeconds(0.5);
        }
        lease.setAwaitingResponse(true);
        rig.advanceSeconds(7);
        assertThat(events).isEmpty();
    }

    @Test
    void aStickyDialerKeepsToOneAddressAndDrainsItsConnectionsToOthers() {
        server.publish("db A 192.0.2.1", "db A 192.0.2.2", "db A 192.0.2.3");
        service = rig.watch("dns://db.example.com.:1");
        Dialer dialer = service.router().stickyDialer();
        Supplier<Route> connect =
                () -> rig.await(dialer.connectAsync(Duration.ZERO, (route, timeout) -> completedFuture(route)));
        Route sticky = connect.get();
        sticky.lease(() -> events.add("drain the sticky address"), () -> {});
        assertThat(Stream.generate(connect).limit(20).map(Route::address)).containsOnly(sticky.address());

        connect.get().connectFailed(new SocketTimeoutException());
        Route elsewhere = connect.get();
        elsewhere.lease(() -> events.add("drain the other address"), () -> {});
        assertThat(elsewhere.address()).isNotEqualTo(sticky.address());
        rig.advanceSeconds(1);
        assertThat(events).containsExactly("drain the other address");
        assertThat(connect.get().address()).isEqualTo(sticky.address());
    }
}
