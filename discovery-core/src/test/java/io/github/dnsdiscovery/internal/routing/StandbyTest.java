package io.github.dnsdiscovery.internal.routing;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.Dialer;
import io.github.dnsdiscovery.Lease;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.watch.WatchedService;
import io.github.dnsdiscovery.testing.Logs;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.TestServer;
import java.net.ConnectException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** SRV lists a primary and a standby, and the client is one that writes. */
class StandbyTest {
    private static final ServiceSpec DB = Rig.spec("srv://_db._tcp.example.com.");
    private static final String PRIMARY = "192.0.2.1:1";
    private static final String STANDBY = "192.0.2.2:1";
    private static final String ADDRESSES = "db A 192.0.2.1\nstandby A 192.0.2.2\nsibling A 192.0.2.3";
    private static final String RECORDS = "_db._tcp SRV 0 0 1 db\n_db._tcp SRV 1 0 1 standby";

    @AutoClose
    final Rig rig = new Rig();

    @AutoClose
    final Logs logs = new Logs();

    final TestServer server = rig.server.publish(ADDRESSES, RECORDS);
    final Set<String> silent = new HashSet<>();
    final Set<String> refusing = new HashSet<>();
    final List<String> probed = rig.fakeProbes(silent::contains, refusing::contains);
    final List<String> events = new ArrayList<>();

    /** Returns the address that took the connection, or the error's message. */
    private String connect(Dialer dialer) {
        return rig.await(dialer.<String>connectAsync(Duration.ofSeconds(10), (route, timeout) -> {
                    if (route.address().isUnresolved() || refusing.contains(Addresses.format(route.address()))) {
                        return failedFuture(new ConnectException());
                    }
                    return completedFuture(Addresses.format(route.address()));
                })
                .exceptionally(Throwable::getMessage));
    }

    private Lease leaseOnPrimary(WatchedService service) {
        for (int attempt = 0; attempt < 100; attempt++) {
            Route route = rig.await(
                    service.router().dialer().connectAsync(Duration.ZERO, (drawn, timeout) -> completedFuture(drawn)));
            if (Addresses.format(route.address()).equals(PRIMARY)) {
                Lease lease = route.lease(() -> events.add("drain"), () -> events.add("abort"));
                lease.setAwaitingResponse(true);
                lease.onDataReceived();
                return lease;
            }
        }
        throw new AssertionError("The primary was never drawn");
    }

    @Test
    void theStandbyIsUsedOnlyOnceDnsDemotesThePrimary() {
        WatchedService service = rig.watch(DB);
        refusing.add(PRIMARY);
        assertThat(connect(service.router().dialer()))
                .contains(PRIMARY, "standby.example.com:1", "discovery.services.svc.failover-after");
        rig.advanceSeconds(600);
        assertThat(connect(service.router().stickyDialer())).contains("failover-after");

        server.publish(ADDRESSES, "_db._tcp SRV 2 0 1 db", "_db._tcp SRV 1 0 1 standby");
        rig.advanceSeconds(12);

        assertThat(connect(service.router().dialer())).isEqualTo(STANDBY);
        assertThat(logs.infos())
                .filteredOn(line -> line.contains("failover-after"))
                .hasSize(1);
    }

    @Test
    void otherClientsOfTheSameServiceFailOverAtOnceAndGetNoLogLine() {
        WatchedService service = rig.watch(DB);
        refusing.add(PRIMARY);

        assertThat(connect(service.router().failoverDialer())).isEqualTo(STANDBY);
        assertThat(service.select().host()).isEqualTo("standby.example.com");
        assertThat(logs.infos()).noneMatch(line -> line.contains("failover-after"));
    }

    @Test
    void aFailoverDelayOfZeroOptsIn() {
        WatchedService service = rig.watch(DB.withFailoverAfter(Duration.ZERO));
        refusing.add(PRIMARY);

        assertThat(connect(service.router().dialer())).isEqualTo(STANDBY);
    }

    @ParameterizedTest
    @CsvSource({"missing, false", "missing, true", "db.other.test., false"})
    void aPrimaryWithoutAUsableAddressIsUnreachableAndNotRemoved(String target, boolean resolveAddresses) {
        server.publish(ADDRESSES, "_db._tcp SRV 0 0 1 " + target, "_db._tcp SRV 1 0 1 standby");
        ServiceSpec spec = DB.withResolveAddresses(resolveAddresses);
        Dialer byDefault = rig.watch(spec).router().dialer();
        Dialer delayed = rig.watch(spec.withFailoverAfter(Duration.ofSeconds(20)))
                .router()
                .dialer();
        assertThat(connect(delayed)).isNotEqualTo(STANDBY);

        rig.advanceSeconds(21);

        assertThat(connect(delayed)).isEqualTo(STANDBY);
        assertThat(connect(byDefault)).contains(target.substring(0, 2), "failover-after");
    }

    @Test
    void thePrimarysOtherAddressFamilyIsNoStandby() {
        server.publish("db A 192.0.2.1", "db AAAA 2001:db8::1");
        rig.routes = address -> address.getAddress().length == 4;
        WatchedService service = rig.watch("dns://db.example.com.:1");
        refusing.add(PRIMARY);

        assertThat(connect(service.router().dialer())).isEqualTo("[2001:db8::1]:1");
    }

    @Test
    void aCallerOnASilentPrimaryWaitsUntilDnsMoves() {
        WatchedService service = rig.watch(DB);
        leaseOnPrimary(service);
        silent.add(PRIMARY);
        rig.advanceSeconds(120);
        assertThat(events).isEmpty();

        server.publish(ADDRESSES, "_db._tcp SRV 1 0 1 standby");
        rig.advanceSeconds(10);

        assertThat(events).containsExactly("drain", "abort");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aDeadAddressIsLeftForALiveOneOfTheSamePriority(boolean withLongDelay) {
        server.publish(ADDRESSES, RECORDS, "_db._tcp SRV 0 0 1 sibling");
        leaseOnPrimary(rig.watch(withLongDelay ? DB.withFailoverAfter(Duration.ofHours(1)) : DB));
        silent.add(PRIMARY);
        rig.advanceSeconds(10);

        assertThat(events).contains("abort");
    }

    @Test
    void checksOfADatabaseStayFarBelowTheNumberThatGetsAHostBannedAndDoNotSlowAFailover() {
        WatchedService service = rig.engine().watch(DB.withCheckInterval(Duration.ofMillis(100)));
        service.router().markAsDatabase();
        Lease lease = leaseOnPrimary(service);
        lease.setAwaitingResponse(false);
        rig.advance(Duration.ofHours(2));
        assertThat(probed).containsOnly(PRIMARY).hasSize(60);

        silent.add(PRIMARY);
        lease.setAwaitingResponse(true);
        server.publish(ADDRESSES, "_db._tcp SRV 1 0 1 standby");
        rig.advanceSeconds(10);
        assertThat(events).contains("abort");
    }

    @Test
    void checksOfAnyOtherServiceKeepTheirInterval() {
        rig.watch(DB.withCheckInterval(Duration.ofSeconds(1)));
        rig.advanceSeconds(200);

        assertThat(probed).filteredOn(STANDBY::equals).hasSizeGreaterThan(150);
    }

    @Test
    void drainTimeoutEndsAConnectionToADemotedPrimary() {
        WatchedService service = rig.watch(DB.withDrainTimeout(Duration.ofSeconds(8)));
        leaseOnPrimary(service).setAwaitingResponse(false);
        server.publish(ADDRESSES, "_db._tcp SRV 2 0 1 db", "_db._tcp SRV 1 0 1 standby");
        rig.refresh(service);
        rig.advanceSeconds(7);
        assertThat(events).containsExactly("drain");

        rig.advanceSeconds(2);
        assertThat(events).containsExactly("drain", "abort");
    }

    @Test
    void aConnectionThatCouldFailOverStaysWhileThePrimarysTargetHasNoAddress() {
        WatchedService service = rig.watch(DB.withFailoverAfter(Duration.ZERO));
        leaseOnPrimary(service).setAwaitingResponse(false);
        server.publish(ADDRESSES, "_db._tcp SRV 0 0 1 mistyped", "_db._tcp SRV 1 0 1 standby");
        rig.refresh(service);
        rig.advanceSeconds(120);

        assertThat(events).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"2, 192.0.2.1:1", "60, failover-after"})
    void aBrowsedPrimaryWhoseRecordIsSlowIsNotReplacedByItsStandby(int delaySeconds, String outcome) {
        server.publish(
                ADDRESSES,
                "_db._tcp PTR main._db._tcp",
                "_db._tcp PTR spare._db._tcp",
                "main._db._tcp SRV 0 0 1 db",
                "spare._db._tcp SRV 1 0 1 standby");
        server.behave(request -> rig.loop.schedule(
                request.name().toString().startsWith("main")
                        ? Duration.ofSeconds(delaySeconds).toNanos()
                        : 0,
                () -> server.zone.respond(request)));

        assertThat(connect(rig.watch("dnssd://example.com/_db._tcp").router().dialer()))
                .contains(outcome);
    }

    @Test
    void aBlockedCallerIsFreedSoonAfterFailoverAfterEvenIfMostStandbysAreSilent() {
        server.publish(
                ADDRESSES, "spare A 192.0.2.4", RECORDS, "_db._tcp SRV 1 0 1 sibling", "_db._tcp SRV 1 0 1 spare");
        for (String live : List.of(STANDBY, "192.0.2.3:1", "192.0.2.4:1")) {
            silent.clear();
            events.clear();
            leaseOnPrimary(rig.watch(DB.withFailoverAfter(Duration.ofSeconds(15))));
            silent.addAll(List.of(PRIMARY, STANDBY, "192.0.2.3:1", "192.0.2.4:1"));
            silent.remove(live);

            rig.advanceSeconds(25);

            assertThat(events).as("with only %s alive", live).contains("abort");
            rig.restart();
        }
    }
}
