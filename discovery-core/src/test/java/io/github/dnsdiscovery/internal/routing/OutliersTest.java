package io.github.dnsdiscovery.internal.routing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.Retry;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.Router;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.testing.Logs;
import io.github.dnsdiscovery.testing.Rig;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OutliersTest {
    @AutoClose
    final Rig rig = new Rig();

    @AutoClose
    final Logs logs = new Logs(ch.qos.logback.classic.Level.ERROR);

    private Router router(int addresses, UnaryOperator<ServiceSpec> settings) {
        rig.fakeProbes(silent -> false);
        Router router = rig.engine()
                .watch(settings.apply(ServiceSpec.of("web", "srv://_web._tcp.example.com.")
                        .withDns(DnsSettings.defaults().withEnabled(false))
                        .withFallback(IntStream.rangeClosed(1, addresses)
                                .mapToObj(port -> "192.0.2.1:" + port)
                                .toList())))
                .router();
        rig.advanceSeconds(1);
        return router;
    }

    /** Makes 200 calls, and counts those that reach a failing port. */
    private static int callsToFailingPort(Router router, IntPredicate failing) {
        int failed = 0;
        for (int call = 0; call < 200; call++) {
            Route route = router.first().join();
            if (failing.test(route.address().getPort())) {
                route.unavailable();
                failed++;
            } else {
                route.served();
            }
        }
        return failed;
    }

    @Test
    void anOutlierIsEjectedForTimesThatDoubleWithOneTrialCallBetweenThem() {
        Router router = router(2, spec -> spec);
        assertThat(callsToFailingPort(router, port -> port == 1)).isEqualTo(5);
        for (int pause : List.of(5, 10, 20, 40, 80, 160, 300, 300)) {
            rig.advanceSeconds(pause - 0.1);
            assertThat(callsToFailingPort(router, port -> port == 1)).isZero();
            rig.advanceSeconds(0.2);
            Route trial = router.first().join();
            assertThat(trial.address().getPort()).isEqualTo(1);
            assertThat(callsToFailingPort(router, port -> port == 1))
                    .as("calls beside the trial")
                    .isZero();
            trial.unavailable();
        }
        rig.advanceSeconds(300.1);
        router.first().join().served();
        assertThat(callsToFailingPort(router, port -> port == 1)).isEqualTo(5);
    }

    @Test
    void anOutlierThatGetsNoTrialCallIsRestoredUntilItsNextFailure() {
        Router router = router(2, spec -> spec);
        callsToFailingPort(router, port -> port == 1);
        rig.advanceSeconds(7);
        assertThat(router.routes().join())
                .allMatch(listed -> ClientRoute.of(listed).isSelected());
        assertThat(callsToFailingPort(router, port -> port == 1)).isOne();
    }

    @Test
    void atMostHalfAreEjectedAsOutliers() {
        Router router = router(5, spec -> spec);
        callsToFailingPort(router, port -> true);
        assertThat(router.routes().join())
                .filteredOn(listed -> ClientRoute.of(listed).isSelected())
                .hasSize(3);
    }

    @Test
    void aReplyEndsTheRunAndZeroEjectsNone() {
        Route route = router(2, spec -> spec).first().join();
        for (int call = 1; call < 50; call++) {
            if (call % 5 == 0) {
                route.served();
            } else {
                route.unavailable();
            }
        }
        assertThat(ClientRoute.of(route).isSelected()).isTrue();
        assertThat(callsToFailingPort(router(2, spec -> spec.withEjectAfter(0)), port -> port == 1))
                .isGreaterThan(50);
        assertThatThrownBy(() -> router(2, spec -> spec.withEjectAfter(-1))).hasMessageContaining("eject-after is -1");
    }

    @Test
    void aCallIsRepeatedOnceElsewhereAndOnlyOnRequest() {
        assertThat(ClientRoute.of(router(3, spec -> spec).first().join()).retry())
                .isEmpty();
        Route first = router(3, spec -> spec.withRetry(Retry.SAFE)).first().join();
        Route second = ClientRoute.of(first).retry().orElseThrow();
        assertThat(second.address()).isNotEqualTo(first.address());
        assertThat(ClientRoute.of(second).retry()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"8, 8", "30, 10", "1000, 200"})
    void beyondTenASecondRetriesAreAFifthOfTheCalls(int calls, int retries) {
        Router router = router(3, spec -> spec.withRetry(Retry.SAFE));
        for (int second = 0; second < 2; second++) {
            assertThat(IntStream.range(0, calls)
                            .filter(call -> ClientRoute.of(router.first().join())
                                    .retry()
                                    .isPresent())
                            .count())
                    .isEqualTo(retries);
            rig.advanceSeconds(1);
        }
    }
}
