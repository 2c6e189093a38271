package io.github.dnsdiscovery.spring.test;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.test.examples.ShopApplication;
import java.net.ConnectException;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.junit.platform.engine.DiscoverySelector;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.testkit.engine.EngineTestKit;
import org.junit.platform.testkit.engine.Events;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;

/** Runs test classes that share one cached context, as a build would. */
class SharedContextTest {

    @SpringBootTest(
            classes = ShopApplication.class,
            properties = {
                "discovery.services.stock.uri=srv://_stock._tcp.example.com",
                "discovery.test.endpoints.stock=127.0.0.1:1,127.0.0.1:2",
                "discovery.services.late.uri=srv://_late._tcp.example.com",
                "discovery.embedded.zones=classpath:example.com.zone"
            })
    @AutoConfigureTestDns
    abstract static class Base {

        @Autowired
        TestDns dns;

        @Autowired
        DiscoveredServices services;
    }

    abstract static class LeavesChanges extends Base {

        static final Set<TestDns> beans = ConcurrentHashMap.newKeySet();
        static final AtomicInteger ports = new AtomicInteger(9000);

        @RepeatedTest(4)
        void seesOnlyItsOwnChanges() throws InterruptedException {
            beans.add(dns);
            DiscoveredService stock = services.get("stock");
            assertThat(services.get("orders").state()).isEqualTo(ServiceState.FRESH);
            assertThat(services.get("orders").select().port()).isEqualTo(8081);
            assertThat(services.get("db").endpoints()).isEmpty();
            assertThat(services.get("late").endpoints()).isEmpty();
            assertThat(stock.selectable()).hasSize(2);

            int port = ports.incrementAndGet();
            dns.point("db", "localhost", port);
            dns.replaceRecords("_orders._tcp.example.com. SRV 0 0 " + port
                    + " localhost.\n_late._tcp.example.com. SRV 0 0 1 localhost.");
            stock.eject(stock.select(), new ConnectException("refused"));
            dns.beginOutage();
            // A test that runs in parallel has this time to interfere.
            Thread.sleep(30);

            assertThat(services.get("db").select().port()).isEqualTo(port);
            assertThat(services.get("orders").select().port()).isEqualTo(port);
            assertThat(services.get("orders").state()).isEqualTo(ServiceState.STALE);
            assertThat(stock.selectable()).hasSize(1);
        }
    }

    static class First extends LeavesChanges {}

    static class Second extends LeavesChanges {}

    static class PointsInBeforeAll extends Base {

        @BeforeAll
        static void point(@Autowired TestDns dns) {
            dns.point("db", "localhost", 1);
        }

        @Test
        void isNotReached() {
            assertThat(services.get("db").endpoints()).isEmpty();
        }
    }

    @SpringBootTest(
            classes = ShopApplication.class,
            properties = {"discovery.dns.enabled=false", "discovery.test.endpoints.orders=localhost:1"})
    static class WithoutTheAnnotation {

        @Test
        void isNotReached(@Autowired DiscoveredServices services) {
            assertThat(services.get("orders").endpoints()).isEmpty();
        }
    }

    private static Events run(boolean parallel, Class<?>... classes) {
        return EngineTestKit.engine("junit-jupiter")
                .configurationParameter("junit.jupiter.execution.parallel.enabled", String.valueOf(parallel))
                .configurationParameter("junit.jupiter.execution.parallel.mode.default", "concurrent")
                .configurationParameter("junit.jupiter.execution.parallel.config.strategy", "fixed")
                .configurationParameter("junit.jupiter.execution.parallel.config.fixed.parallelism", "4")
                .selectors(
                        Stream.of(classes).map(DiscoverySelectors::selectClass).toArray(DiscoverySelector[]::new))
                .execute()
                .allEvents();
    }

    private static List<Throwable> failures(Events events) {
        return events.failed().stream()
                .map(event -> event.getRequiredPayload(TestExecutionResult.class)
                        .getThrowable()
                        .orElseThrow())
                .toList();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void classesShareTheContextButNotTheirChanges(boolean parallel) {
        int portsBefore = LeavesChanges.ports.get();

        assertThat(failures(run(parallel, First.class, Second.class))).isEmpty();

        assertThat(LeavesChanges.ports).hasValue(portsBefore + 8);
        assertThat(LeavesChanges.beans).hasSize(1);
    }

    @Test
    void aChangeOutsideATestMethodIsRefused() {
        assertThat(failures(run(false, PointsInBeforeAll.class)))
                .singleElement()
                .asString()
                .contains("@BeforeEach");
    }

    @Test
    void endpointPropertiesWithoutTheAnnotationStopStartUp() {
        assertThat(failures(run(false, WithoutTheAnnotation.class)).get(0))
                .hasStackTraceContaining("Add @AutoConfigureTestDns");
    }
}
