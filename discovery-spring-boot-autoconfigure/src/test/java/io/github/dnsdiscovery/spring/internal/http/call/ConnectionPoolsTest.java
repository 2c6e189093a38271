package io.github.dnsdiscovery.spring.internal.http.call;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.when;

import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.spring.internal.http.call.ConnectionPools.Server;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class ConnectionPoolsTest {

    private final ClientRouter router = mock(ClientRouter.class);
    private final ConnectionPools pools = ConnectionPools.of(router);
    private final List<Route> routes =
            IntStream.range(1, 5).mapToObj(ConnectionPoolsTest::route).toList();
    private final AtomicInteger closes = new AtomicInteger();

    private static Route route(int port) {
        Route route = mock(Route.class);
        when(route.serverName()).thenReturn("orders.example.com");
        when(route.address()).thenReturn(new InetSocketAddress("127.0.0.1", port));
        return route;
    }

    @BeforeEach
    void useOnePoolForFourServers() {
        routes.forEach(route -> pools.add(Server.of(route), closes, "pool", AtomicInteger::incrementAndGet));
    }

    private void listServersAndCloseRemoved(int servers) {
        when(router.routes()).thenReturn(completedFuture(routes.subList(0, servers)));
        pools.closeRemoved(router);
    }

    @Test
    void aSharedPoolIsClosedOnceWhenHalfOfItsServersHaveBeenRemoved() {
        listServersAndCloseRemoved(3);
        assertThat(closes).hasValue(0);
        listServersAndCloseRemoved(2);
        assertThat(closes).hasValue(1);
        listServersAndCloseRemoved(1);
        assertThat(closes).hasValue(1);
    }

    @Test
    void aServerWithAnOpenCallDoesNotCountAsRemoved() {
        var calls = pools.callStarted(Server.of(routes.get(3)));
        listServersAndCloseRemoved(2);
        assertThat(closes).hasValue(0);

        assertThat(calls.end()).isTrue();
        listServersAndCloseRemoved(2);
        assertThat(closes).hasValue(1);
    }

    @Test
    void nothingIsClosedWhileTheAddressesAreBeingLookedUp() {
        when(router.routes()).thenReturn(new CompletableFuture<>());
        pools.closeRemoved(router);
        assertThat(closes).hasValue(0);
    }

    @Test
    void aPoolStaysOpenWhileARedirectMayBeWaitingForOneOfItsConnections() {
        pools.redirectStarted();
        listServersAndCloseRemoved(1);
        assertThat(closes).hasValue(0);

        pools.redirectEnded(router);
        assertThat(closes).hasValue(1);
    }

    @Test
    void aPoolThatIsUsedAgainAfterItWasClosedIsClosedAgain() {
        AtomicInteger sharedCloses = new AtomicInteger();
        for (Route route : routes.subList(0, 2)) {
            call(route, sharedCloses);
        }
        listServersAndCloseRemoved(1);
        assertThat(sharedCloses).hasValue(1);

        call(routes.get(0), sharedCloses);
        listServersAndCloseRemoved(0);
        assertThat(sharedCloses).hasValue(2);

        call(routes.get(0), sharedCloses);
        listServersAndCloseRemoved(0);
        assertThat(sharedCloses).hasValue(3);
    }

    private void call(Route route, AtomicInteger owner) {
        var calls = pools.callStarted(Server.of(route));
        pools.addUnlessKnown(calls, owner, "pool", AtomicInteger::incrementAndGet);
        calls.end();
    }
}
