package io.github.dnsdiscovery.internal.routing;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.Lease;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.internal.watch.WatchedService;
import io.github.dnsdiscovery.testing.Logs;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.TestServer;
import java.net.ConnectException;
import java.net.NoRouteToHostException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class ConnectionHouseKeeperTest {

    private static final String PRIMARY = "192.0.2.1:1";

    @AutoClose
    final Rig rig = new Rig();

    final TestServer server = rig.server.publish(
            "db A 192.0.2.1", "standby A 192.0.2.2", "_db._tcp SRV 0 0 1 db", "_db._tcp SRV 1 0 1 standby");
    final Set<String> silent = new HashSet<>();
    final List<String> probed = rig.fakeProbes(silent::contains);
    final List<String> events = new ArrayList<>();
    WatchedService service;

    private Route watch(String uri) {
        service = rig.watch(uri);
        rig.await(service.router().first());
        rig.settle();
        return rig.await(service.router().first());
    }

    private Lease lease(Route route) {
        String address = Addresses.format(route.address());
        Lease lease = route.lease(() -> events.add("drain " + address), () -> events.add("abort " + address));
        lease.onDataReceived();
        return lease;
    }

    private void moveTo(String... records) {
        server.publish(records);
        rig.refresh(service);
    }

    @Test
    void onlyTheConnectionsOfAnAddressThatLeftDrainAndALiveOneIsNeverAborted() {
        server.publish("db A 192.0.2.1", "db A 192.0.2.2");
        watch("dns://db.example.com:1");
        service.router().routes().join().forEach(route -> lease(route).setAwaitingResponse(true));

        moveTo("db A 192.0.2.2", "db A 192.0.2.3");
        assertThat(events).containsExactly("drain " + PRIMARY);

        rig.advanceSeconds(600);
        assertThat(events).hasSize(1);
    }

    @Test
    void anAddressThatLeftAndFailsTwoProbesIsAbortedHoweverLateItDies() {
        lease(watch("dns://db.example.com:1"));
        moveTo("db A 192.0.2.2");
        rig.advanceSeconds(5);

        silent.add(PRIMARY);
        rig.advanceSeconds(8);

        assertThat(events).containsExactly("drain " + PRIMARY, "abort " + PRIMARY);
    }

    @Test
    void oneFailedProbeAbortsNothing() {
        lease(watch("dns://db.example.com:1"));
        silent.add(PRIMARY);
        moveTo("db A 192.0.2.2");
        rig.advanceSeconds(2);

        silent.clear();
        rig.advanceSeconds(60);

        assertThat(events).containsExactly("drain " + PRIMARY);
    }

    @Test
    void aServerThatOnlyStoppedListeningIsNotAbortedWhileItReplies() {
        Lease stream = lease(watch("dns://db.example.com:1"));
        silent.add(PRIMARY);
        moveTo("db A 192.0.2.2");

        for (int second = 0; second < 20; second++) {
            stream.onDataReceived();
            rig.advanceSeconds(1);
        }

        assertThat(events).containsExactly("drain " + PRIMARY);
    }

    @Test
    void aCallerOnASilentPrimaryIsFreedWithinSixSecondsWhenSrvListsAStandby() {
        lease(watch("srv://_db._tcp.example.com")).setAwaitingResponse(true);
        silent.add(PRIMARY);

        rig.advanceSeconds(6);

        assertThat(events).containsExactly("drain " + PRIMARY, "abort " + PRIMARY);
        assertThat(service.select().host()).isEqualTo("standby.example.com");
    }

    @Test
    void aCallerOnASilentServerDoesNotWaitForTheTtlAndTheOnlyEndpointIsNeverProbedForIt() {
        lease(watch("dns://db.example.com:1")).setAwaitingResponse(true);
        silent.add(PRIMARY);
        rig.advanceSeconds(4);
        assertThat(probed).isEmpty();

        server.publish("db A 192.0.2.2");
        rig.advanceSeconds(5.2);

        assertThat(events).containsExactly("drain " + PRIMARY, "abort " + PRIMARY);
    }

    @Test
    void theOnlyAddressKeepsItsConnectionsEvenIfItTakesNoNewOne() {
        Route route = watch("dns://db.example.com:1");
        lease(route).setAwaitingResponse(true);
        silent.add(PRIMARY);

        route.callFailed();
        rig.advanceSeconds(120);

        assertThat(probed).as("probes, which could change nothing").isEmpty();
        assertThat(events).isEmpty();
    }

    @Test
    void aLongQueryIsProbedEverySixSeconds() {
        lease(watch("srv://_db._tcp.example.com")).setAwaitingResponse(true);

        rig.advanceSeconds(2.9);
        assertThat(probed).isEmpty();
        rig.advanceSeconds(50);

        // After 3 and 9 seconds, and so on to 51.
        assertThat(probed).hasSize(9);
        assertThat(events).isEmpty();
    }

    @Test
    void anEndlessRowOfSlowQueriesStaysUnderMySqlsLimitOfUnusedConnections() {
        Lease lease = lease(watch("srv://_db._tcp.example.com"));

        for (int query = 0; query < 450; query++) {
            lease.setAwaitingResponse(true);
            rig.advanceSeconds(4);
            lease.onDataReceived();
            lease.setAwaitingResponse(false);
        }

        assertThat(probed).hasSizeBetween(30, 70);
    }

    @Test
    void repliesOnOtherConnectionsSpareTheProbe() {
        Route route = watch("srv://_db._tcp.example.com");
        lease(route).setAwaitingResponse(true);
        Lease busy = lease(route);

        for (int second = 0; second < 30; second++) {
            busy.onDataReceived();
            rig.advanceSeconds(1);
        }

        assertThat(probed).isEmpty();
    }

    @Test
    void aFailedCallEjectsOnlyIfTheProbeFailsAndAThousandCauseOne() {
        Route route = watch("srv://_db._tcp.example.com");
        IntStream.range(0, 1000).forEach(call -> route.callFailed());
        rig.advanceSeconds(0.5);
        assertThat(probed).containsExactly(PRIMARY);
        assertThat(service.diagnostics().ejectedEndpoints()).isEmpty();

        silent.add(PRIMARY);
        route.callFailed();
        rig.advanceSeconds(2);
        assertThat(service.diagnostics().ejectedEndpoints()).containsOnlyKeys("db.example.com:1");
    }

    @Test
    void aConnectionThatPassedOverThePrimaryStaysAndOneThatMissedAMoveDrains() {
        Route primary = watch("srv://_db._tcp.example.com");
        lease(rig.await(primary.next()));
        rig.advanceSeconds(100);
        assertThat(events).isEmpty();

        moveTo("db A 192.0.2.3", "_db._tcp SRV 0 0 1 db");
        lease(primary);
        rig.settle();

        assertThat(events).containsExactly("drain 192.0.2.2:1", "drain " + PRIMARY);
    }

    @Test
    void connectionsGoBackToABetterEndpointAndAClosedOneIsToldNothing() {
        Route primary = watch("srv://_db._tcp.example.com");
        lease(primary).close();
        silent.add(PRIMARY);
        primary.connectFailed(new ConnectException());
        lease(rig.await(primary.next()));
        rig.advanceSeconds(20);
        assertThat(events).isEmpty();

        silent.clear();
        rig.advanceSeconds(7);

        assertThat(events).containsExactly("drain 192.0.2.2:1");
    }

    @Test
    void ticksNeverSeeALeaseThatAnotherThreadIsStillTaking() {
        watch("dns://db.example.com:1");
        try (Logs logs = new Logs()) {
            CompletableFuture<Void> caller = CompletableFuture.runAsync(() -> {
                for (int call = 0; call < 500_000; call++) {
                    service.router().first().join().lease(() -> {}, () -> {}).close();
                }
            });
            while (!caller.isDone()) {
                rig.advanceSeconds(0.1);
            }
            caller.join();
            assertThat(logs.errors()).isEmpty();
        }
    }

    @Test
    void aProbeThatFailsAtOnceFailsForTheClientThatWaitsForIt() {
        Route route = watch("dns://db.example.com:1");
        rig.connector = (address, result) -> result.accept(Optional.of(new NoRouteToHostException()));

        CompletableFuture<Route> probe = ClientRoute.of(route).probe();
        rig.settle();

        assertThat(probe).isCompletedExceptionally();
    }

    @Test
    void aNewCallOnAKeptRouteDrainsIfItsAddressHasBeenDemoted() {
        Route kept = watch("srv://_db._tcp.example.com");
        moveTo("db A 192.0.2.1", "standby A 192.0.2.2", "_db._tcp SRV 2 0 1 db", "_db._tcp SRV 1 0 1 standby");

        lease(ClientRoute.of(kept).newCall());
        rig.settle();

        assertThat(events).containsExactly("drain " + PRIMARY);
    }
}
