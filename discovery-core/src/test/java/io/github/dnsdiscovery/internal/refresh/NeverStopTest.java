package io.github.dnsdiscovery.internal.refresh;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.ServiceStatus;
import io.github.dnsdiscovery.internal.loop.Threads;
import io.github.dnsdiscovery.internal.loop.Workers;
import io.github.dnsdiscovery.testing.Logs;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.TestServer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class NeverStopTest {
    private static final ServiceSpec API =
            Rig.spec("srv://_api._tcp.example.com").withResolveAddresses(true);

    @AutoClose
    final Rig rig = new Rig();

    @AutoClose
    final Logs logs = new Logs(ch.qos.logback.classic.Level.OFF);

    final TestServer server =
            rig.server.publish("_api._tcp SRV 0 0 80 a", "a A 192.0.2.1").omitAdditional();

    /** Throws an error at each step of a lookup in turn, either once or several times in a row. */
    @ParameterizedTest
    @ValueSource(ints = {1, 7})
    void whateverIsThrownFuturesCompleteListenersAreCalledAndRefreshingContinues(int inARow) {
        DiscoveredService service = rig.watch(API);
        List<EndpointChange> received = new ArrayList<>();
        service.addListener(received::add);
        AtomicInteger thrown = new AtomicInteger();
        for (int step = 0; step < 25; step++) {
            int port = 100 + step;
            AtomicInteger untilFault = new AtomicInteger(step);
            rig.fault = () -> {
                int left = untilFault.getAndDecrement();
                if (left <= 0 && left > -inARow) {
                    thrown.incrementAndGet();
                    throw new OutOfMemoryError("injected");
                }
            };
            server.publish("_api._tcp SRV 0 0 " + port + " a", "a A 192.0.2.1");
            CompletableFuture<?> once = rig.engine().resolve(API);
            CompletableFuture<?> refreshed = service.refresh();
            rig.advanceSeconds(30);
            assertThat(List.of(once, refreshed)).allMatch(CompletableFuture::isDone);
            rig.fault = () -> {};
            rig.advanceSeconds(70);
            assertThat(service.state()).isEqualTo(ServiceState.FRESH);
            assertThat(received)
                    .hasSize(step + 1)
                    .last()
                    .extracting(change -> change.current().get(0).port())
                    .isEqualTo(port);
        }
        assertThat(thrown).hasValueGreaterThan(15);
        service.cancel();
        rig.advanceSeconds(1);
        assertThat(rig.transport.open).isZero();
    }

    @Test
    void aServiceWhoseRefreshIsOverdueDoesNotReadFresh() {
        DiscoveredService service = rig.watch(API);
        // Time passes, and the loop does not run.
        rig.time.advance(Duration.ofSeconds(60).toNanos());
        assertThat(service.state()).isEqualTo(ServiceState.FRESH);
        rig.time.advance(Duration.ofSeconds(15).toNanos());
        assertThat(service.state()).isEqualTo(ServiceState.STALE);
        assertThat(service.status().lastError().orElseThrow()).contains("overdue");
        rig.settle();
        assertThat(service.state()).isEqualTo(ServiceState.FRESH);
    }

    @Test
    void cancellingLeavesNoTimerAndNoSocket() {
        DiscoveredService service = rig.watch(API);
        server.beSilent();
        rig.refresh(service);
        CompletableFuture<ServiceStatus> inFlight = service.refresh();
        rig.settle();
        service.cancel();
        rig.advanceSeconds(2);
        assertThat(inFlight).isDone();
        assertThat(rig.transport.open).isZero();
        assertThat(Duration.ofNanos(rig.loop.untilNextTimer())).isGreaterThan(Duration.ofDays(3650));
    }

    @Test
    void workGoesOnWhenNoFurtherThreadCanStartAndMoreJoinOnceOneCan() throws Exception {
        AtomicBoolean exhausted = new AtomicBoolean();
        Threads threads = new Threads("test-worker") {
            @Override
            public Thread newThread(Runnable work) {
                if (exhausted.get()) {
                    throw new OutOfMemoryError("unable to create native thread");
                }
                return super.newThread(work);
            }
        };
        try (Workers workers = new Workers(rig.loop, threads)) {
            exhausted.set(true);
            workers.execute(() -> {
                throw new StackOverflowError();
            });
            CompletableFuture<Boolean> blocking = new CompletableFuture<>();
            CompletableFuture<Boolean> behind = new CompletableFuture<>();
            workers.execute(() -> {
                blocking.complete(true);
                behind.join();
            });
            workers.execute(() -> behind.complete(true));
            blocking.get(30, TimeUnit.SECONDS);
            rig.advanceSeconds(5);
            assertThat(behind).isNotDone();
            exhausted.set(false);
            rig.advanceSeconds(1);
            assertThat(behind.get(30, TimeUnit.SECONDS)).isTrue();
        }
    }
}
