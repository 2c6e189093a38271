package io.github.dnsdiscovery.spring.internal.http.dial;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.CallLease;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class ServerCacheTest {
    @AutoClose
    final LiveZone zone = new LiveZone("orders SRV 1 1 8001 backend", "backend A 127.0.0.1");

    @Test
    void aValueIsDroppedOnceDnsHasRemovedItsServerAndTheLastCallHasEnded() {
        zone.runner()
                .withPropertyValues("discovery.services.orders.uri=http+srv://orders.example.com")
                .run(context -> {
                    DiscoveredService service =
                            context.getBean(DiscoveredServices.class).get("orders");
                    Attempt attempt = new Attempt(
                            service, ClientRoute.of(service.router().first().join()), false, "http", "/", null);
                    CallLease lease = attempt.openLease(failure -> false, () -> false);
                    ServerCache<String> cache = new ServerCache<>();
                    cache.put(lease, "client");

                    zone.move(service, "orders SRV 1 1 8002 backend", "backend A 127.0.0.1");
                    assertThat(cache.get(lease)).isEqualTo("client");

                    attempt.end();
                    assertThat(cache.get(lease)).isNull();
                });
    }
}
