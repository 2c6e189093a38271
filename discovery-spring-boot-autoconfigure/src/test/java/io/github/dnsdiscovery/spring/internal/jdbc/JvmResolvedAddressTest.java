package io.github.dnsdiscovery.spring.internal.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.when;

import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.Router;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class JvmResolvedAddressTest {
    private final InetSocketAddress listed = new InetSocketAddress("127.0.0.2", 5432);
    private final Route route = mock(Route.class);
    private final Router router = mock(Router.class);
    private InetAddress inJvmCache = new InetSocketAddress("127.0.0.1", 0).getAddress();

    private JvmResolvedAddress connect() {
        when(route.address()).thenReturn(listed);
        when(router.routeOf(listed)).thenReturn(Optional.of(route));
        return JvmResolvedAddress.ifDifferentFrom(route, "writer.example.com", router, host -> inJvmCache);
    }

    @Test
    void aConnectionToTheOldServerIsOutdatedOnlyOnceANewOneWouldReachTheService() {
        JvmResolvedAddress askedEarly = connect();
        JvmResolvedAddress askedLate = connect();
        assertThat(askedEarly.isOutdated()).isFalse();

        inJvmCache = listed.getAddress();

        assertThat(askedLate.isOutdated()).isTrue();
        assertThat(connect()).isNull();
    }
}
