package io.github.dnsdiscovery.spring.internal.http.dial;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import java.lang.ref.WeakReference;
import java.net.http.HttpClient;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class JdkClientCacheTest {
    @AutoClose
    final LiveZone zone = new LiveZone(pod("old"));

    /** Keeps the cache reachable, as a routed client would. */
    JdkClientCache cache;

    private static String pod(String name) {
        return "orders SRV 0 0 443 " + name + "\n" + name + " A 127.0.0."
                + (List.of("old", "new", "newer").indexOf(name) + 1);
    }

    private void run(Consumer<DiscoveredService> test) {
        zone.runner()
                .withPropertyValues("discovery.services.orders.uri=srv://orders.example.com")
                .run(context ->
                        test.accept(context.getBean(DiscoveredServices.class).get("orders")));
    }

    private static HttpClient copyFor(DiscoveredService service, JdkClientCache cache) {
        Attempt attempt =
                new Attempt(service, ClientRoute.of(service.router().first().join()), false, "https", "/", null);
        HttpClient copy = cache.clientFor(attempt, attempt.openLease(failure -> false, () -> false));
        attempt.end();
        return copy;
    }

    /** Changes DNS, and returns once new calls go to that pod. */
    private void moveTo(String name, DiscoveredService service, String standby) {
        CompletableFuture<Boolean> moved = new CompletableFuture<>();
        ClientRouter.of(service).addListener(() -> {
            if (service.router().first().join().serverName().equals(name + ".example.com")) {
                moved.complete(true);
            }
        });
        zone.move(service, pod(name), standby);
        moved.orTimeout(30, TimeUnit.SECONDS).join();
    }

    private static boolean isCollected(WeakReference<?> copy) {
        for (int collections = 0; collections < 20 && !copy.refersTo(null); collections++) {
            System.gc();
        }
        return copy.refersTo(null);
    }

    @Test
    void aCopyIsSharedWhileAClientHoldsTheCacheAndIsCollectedAfterwards() {
        run(service -> {
            HttpClient original = HttpClient.newHttpClient();
            cache = JdkClientCache.of(original);
            WeakReference<HttpClient> copy = new WeakReference<>(copyFor(service, cache));
            assertThat(isCollected(copy)).isFalse();
            assertThat(copy.refersTo(copyFor(service, JdkClientCache.of(original))))
                    .isTrue();
            cache = null;
            assertThat(isCollected(copy)).isTrue();
        });
    }

    @Test
    void aCopyIsCollectedOnceDnsHasRemovedItsName() {
        run(service -> {
            cache = JdkClientCache.of(HttpClient.newHttpClient());
            WeakReference<HttpClient> copy = new WeakReference<>(copyFor(service, cache));
            moveTo("new", service, pod("old").replace("SRV 0", "SRV 1"));
            assertThat(copy.refersTo(copyFor(service, cache))).isFalse();
            assertThat(isCollected(copy)).isFalse();

            moveTo("newer", service, "");
            assertThat(copyFor(service, cache)).isNotNull();
            assertThat(isCollected(copy)).isTrue();
        });
    }
}
