package io.github.dnsdiscovery.internal.routing;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.ServiceStatus;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.socket.Connector;
import io.github.dnsdiscovery.internal.spi.ClientLease;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.internal.watch.WatchedService;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.TestServer;
import java.io.IOException;
import java.net.ConnectException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** What ends a connection or moves a client, when SRV lists a primary and a standby. */
class DeadServerTest {
    private static final String PRIMARY = "192.0.2.1:1";
    private static final String STANDBY = "192.0.2.2:1";
    private static final String ADDRESSES = "a A 192.0.2.1\nb A 192.0.2.2";

    @AutoClose
    final Rig rig = new Rig();

    final TestServer server = rig.server.publish(ADDRESSES, "_db._tcp SRV 0 0 1 a", "_db._tcp SRV 1 0 1 b");
    final Set<String> silent = new HashSet<>();
    final List<String> probed = rig.fakeProbes(silent::contains);
    final List<String> events = new ArrayList<>();
    final WatchedService service = rig.watch("srv://_db._tcp.example.com.");

    private ClientLease lease() {
        Route route = rig.await(service.router()
                .failoverDialer()
                .connectAsync(Duration.ZERO, (drawn, timeout) -> completedFuture(drawn)));
        ClientLease lease = ClientRoute.of(route).lease(() -> events.add("drain"), () -> events.add("abort"));
        lease.setAwaitingResponse(true);
        lease.onDataReceived();
        lease.setAwaitingResponse(false);
        return lease;
    }

    @Test
    void aReaderWhoseServerDiesInMidReplyIsFreed() {
        lease().setReading(true);
        silent.add(PRIMARY);
        rig.advanceSeconds(10);

        assertThat(events).contains("abort");
    }

    @Test
    void anIdleStreamFromALiveServerIsCheckedEverMoreRarelyAndNeverEnded() {
        ClientLease lease = lease();
        lease.setReading(true);
        for (int heartbeat = 0; heartbeat < 100; heartbeat++) {
            rig.advanceSeconds(20);
            lease.onDataReceived();
        }

        assertThat(events).isEmpty();
        assertThat(probed).containsExactly(PRIMARY, PRIMARY, PRIMARY);
    }

    @Test
    void aClientIsToldOfAStallSoThatItCanTurnKeepAliveOn() {
        ClientLease lease = lease();
        lease.onStall(() -> events.add("stall"));
        rig.advanceSeconds(60);
        assertThat(events).isEmpty();

        lease.setAwaitingResponse(true);
        rig.advanceSeconds(4);
        assertThat(events).containsExactly("stall");
    }

    @Test
    void aRefusalThatComesAfterTheProbesTimeoutShowsThatTheHostIsAlive() {
        Connector others = rig.connector;
        rig.connector = (address, result) -> {
            if (Addresses.format(address).equals(PRIMARY)) {
                rig.loop.schedule(Connector.TIMEOUT, () -> result.accept(Optional.of(new SocketTimeoutException())));
                rig.loop.schedule(
                        Duration.ofSeconds(2).toNanos(), () -> result.accept(Optional.of(new ConnectException())));
            } else {
                others.tryConnection(address, result);
            }
        };
        lease().setAwaitingResponse(true);
        rig.advanceSeconds(120);

        assertThat(events).containsExactly("drain");
    }

    @Test
    void aProbeThatGotNoSocketRestoresNothingAndIsTriedAgain() {
        Connector working = rig.connector;
        rig.connector = (address, result) ->
                result.accept(Optional.of(new Connector.NotAttempted(new IOException("Too many open files"))));
        rig.await(service.router().first()).connectFailed(new ConnectException());
        rig.advanceSeconds(60);
        assertThat(service.diagnostics().ejectedEndpoints()).containsOnlyKeys("a.example.com:1");

        rig.connector = working;
        rig.advanceSeconds(2);
        assertThat(service.diagnostics().ejectedEndpoints()).isEmpty();
    }

    @Test
    void afterASwitchoverTheNewStandbyIsNotBackBeforeTheNewPrimary() {
        lease().close();
        server.publish(ADDRESSES, "_db._tcp SRV 1 0 1 a", "_db._tcp SRV 0 0 1 b");
        rig.refresh(service);
        lease();
        silent.addAll(List.of(PRIMARY, STANDBY));
        List<Route> routes = rig.await(service.router().routes());
        // The new standby fails first, so its probe is the first to get through afterwards.
        routes.get(1).connectFailed(new SocketTimeoutException("Connect timed out"));
        rig.advanceSeconds(0.3);
        routes.get(0).connectFailed(new SocketTimeoutException("Connect timed out"));
        silent.clear();

        for (int i = 0; i < 100; i++) {
            assertThat(service.select().host()).isEqualTo("b.example.com");
            rig.advanceSeconds(0.05);
        }
        assertThat(service.diagnostics().ejectedEndpoints()).isEmpty();
    }

    @Test
    void anApplicationThatSynchronizesOnTheServiceDoesNotStopItsLookups() throws Exception {
        server.publish(ADDRESSES, "_db._tcp SRV 0 0 1 b");
        FutureTask<ServiceStatus> refresh = new FutureTask<>(() -> rig.refresh(service));

        synchronized (service) {
            new Thread(refresh).start();
            assertThat(Rig.hosts(refresh.get(30, TimeUnit.SECONDS).endpoints())).containsExactly("b.example.com:1");
        }
    }
}
