package io.github.dnsdiscovery.spring.internal.routing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.Mockito.mock;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import java.net.InetAddress;
import java.net.URI;
import java.net.UnknownHostException;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class EndpointAddressesTest {
    final DiscoveredService service = mock(DiscoveredService.class);

    private static DiscoveredEndpoint endpoint(String host, Map<String, String> attributes) {
        return new DiscoveredEndpoint(host, 7, URI.create("tcp://x"), 0, 0, attributes);
    }

    @Test
    void aNamesLastAddressOutlivesAFailingAndASilentResolver() {
        AtomicInteger calls = new AtomicInteger();
        CompletableFuture<InetAddress[]> silence = new CompletableFuture<>();
        EndpointAddresses addresses = new EndpointAddresses(host -> switch (calls.incrementAndGet()) {
            case 2 -> new InetAddress[] {InetAddress.getByAddress(host, new byte[] {127, 0, 0, 9})};
            case 4 -> silence.join();
            default -> throw new UnknownHostException(host);
        });
        DiscoveredEndpoint named = endpoint("db.example.com", Map.of());

        assertThat(addresses.first(service, named).isUnresolved()).isTrue();
        for (int i = 0; i < 3; i++) {
            assertThat(addresses.first(service, named)).hasToString("db.example.com/127.0.0.9:7");
        }
        silence.complete(new InetAddress[0]);
    }

    @Test
    void anAddressIsLabelledWithItsNameAndNeverLookedUp() {
        EndpointAddresses addresses = new EndpointAddresses(host -> new InetAddress[0]);
        assertThat(addresses.first(service, endpoint("127.0.0.9", Map.of("hostname", "db.example.com"))))
                .hasToString("db.example.com/127.0.0.9:7");
    }
}
