package io.github.dnsdiscovery.spring.internal.http;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.springframework.http.HttpMethod.GET;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.internal.routing.ServiceRouter;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.context.ApplicationContext;
import org.springframework.http.client.ClientHttpResponse;
import org.springframework.http.client.reactive.ReactorClientHttpConnector;
import org.springframework.util.function.ThrowingConsumer;
import org.springframework.util.function.ThrowingSupplier;
import org.springframework.web.client.RestClient;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.core.publisher.Flux;
import reactor.netty.http.client.HttpClient;
import reactor.netty.resources.ConnectionProvider;

/**
 * Checks that leases, connections and threads are released. The tests abort a lease with {@code drain-timeout}, which
 * has the same effect as a server's death and is quicker.
 */
class HttpConnectionsTest extends HttpFixture {

    private static final String ABORT_AT_ONCE = "discovery.services.orders.drain-timeout=0s";

    @AutoClose
    final KeepAliveServer old = new KeepAliveServer();

    @AutoClose
    final KeepAliveServer replacement = new KeepAliveServer();

    private ApplicationContext context;

    /** Keeps a response reachable until the test drops it. */
    Object unreadResponse;

    private interface Scenario {
        void run(Client client) throws Exception;
    }

    @BeforeEach
    void listTheOldServer() {
        zone.publish(old.records());
    }

    private void test(String library, Scenario scenario, String... settings) {
        run(
                runner.withPropertyValues(settings).withInitializer(started -> context = started),
                library,
                ThrowingConsumer.of(scenario::run));
    }

    private DiscoveredService service() {
        return context.getBean(DiscoveredServices.class).get("orders");
    }

    private int leases() {
        return ((ServiceRouter) service().router())
                .hosts().openConnections().values().stream()
                        .mapToInt(Integer::intValue)
                        .sum();
    }

    private static void await(String what, BooleanSupplier condition) throws InterruptedException {
        for (int polls = 0; !condition.getAsBoolean(); polls++) {
            assertThat(polls).as(what).isLessThan(1500);
            Thread.sleep(20);
        }
    }

    private static <T> Future<T> inBackground(Supplier<T> call) {
        return CompletableFuture.supplyAsync(call, task -> new Thread(task).start());
    }

    /** Returns a response whose headers have arrived. */
    private ClientHttpResponse open(String path) {
        return context.getBean(RestClient.Builder.class)
                .build()
                .get()
                .uri(URI.create("http://orders.discovered" + path))
                .exchange((request, response) -> response, false);
    }

    private Flux<String> openReactive(String path) {
        return context.getBean(WebClient.Builder.class)
                .build()
                .get()
                .uri("http://orders.discovered" + path)
                .retrieve()
                .toEntityFlux(String.class)
                .block()
                .getBody();
    }

    /** Starts to read the whole body in the background, once the headers have arrived. */
    private Future<?> read(String library, String path) {
        if (library.startsWith("web")) {
            return openReactive(path).collectList().toFuture();
        }
        ClientHttpResponse response = open(path);
        return inBackground(ThrowingSupplier.of(() -> response.getBody().readAllBytes()));
    }

    @OnEachLibrary
    void anAbortedBodyFailsEvenIfItHasNoLengthAndItsConnectionCloses(String library) {
        test(
                library,
                client -> {
                    List<Future<?>> readers = List.of(read(library, "/chunked"), read(library, "/unframed"));

                    zone.move(service(), replacement.records());

                    for (Future<?> reader : readers) {
                        assertThatThrownBy(() -> reader.get(30, SECONDS)).hasStackTraceContaining("is incomplete");
                    }
                    await("the connections close", old.connections::isEmpty);
                    assertThat(leases()).isZero();
                },
                ABORT_AT_ONCE);
    }

    @ParameterizedTest
    @ValueSource(strings = {"jdk", "http-components", "reactor"})
    void anAbortFreesACallerThatIsBlockedInClose(String library) {
        test(
                library,
                client -> {
                    ClientHttpResponse response = open("/chunked");
                    Future<?> closing = CompletableFuture.runAsync(response::close, task -> new Thread(task).start());

                    zone.move(service(), replacement.records());

                    closing.get(30, SECONDS);
                },
                ABORT_AT_ONCE);
    }

    @ParameterizedTest
    @ValueSource(strings = {"jdk", "http-components", "jetty", "reactor"})
    void aCallerThatWasNotReadingGetsWhatHasArrivedAndIsFreedOnceItBlocks(String library) {
        test(
                library,
                client -> {
                    InputStream body = open("/chunked").getBody();
                    assertThat(body.read()).isEqualTo('s');

                    zone.move(service(), replacement.records());
                    await("the lease is aborted", () -> leases() == 0);

                    assertThat(body.readNBytes(new byte[4], 0, 4)).isEqualTo(4);
                    assertThatThrownBy(() -> inBackground(ThrowingSupplier.of(body::read))
                                    .get(30, SECONDS))
                            .hasStackTraceContaining("is incomplete");
                },
                "discovery.services.orders.drain-timeout=1s");
    }

    @OnEachLibrary
    void theIdleConnectionsToARemovedServerCloseWithoutAFurtherCall(String library) {
        test(library, client -> {
            assertThat(client.call(GET, "/")).isEqualTo("whole");
            assertThat(leases()).isZero();
            assertThat(old.connections).isNotEmpty();

            zone.move(service(), replacement.records());

            await("the connections close", old.connections::isEmpty);
            assertThat(client.call(GET, "/")).isEqualTo("whole");
        });
    }

    @OnEachLibrary
    void aStreamFromARemovedServerFinishesAndThenItsConnectionCloses(String library) {
        test(library, client -> {
            Future<String> stream = inBackground(() -> client.call(GET, "/chunked"));
            await("the body begins", () -> !old.unfinished.isEmpty());
            AtomicBoolean moved = new AtomicBoolean();
            ClientRouter.of(service()).addListener(() -> moved.set(true));

            zone.move(service(), replacement.records());
            await("the routes change", moved::get);
            assertThat(client.call(GET, "/")).isEqualTo("whole");
            old.finish();

            assertThat(stream.get(30, SECONDS)).isEqualTo("start end");
            await("the connection closes", old.connections::isEmpty);
        });
    }

    @OnEachLibrary
    void aResponseThatIsDroppedUnreadLeavesNoLease(String library) {
        test(library, client -> {
            unreadResponse = library.startsWith("web") ? openReactive("/") : open("/");
            assertThat(leases()).isOne();

            unreadResponse = null;

            await("the lease closes", () -> {
                System.gc();
                client.call(GET, "/");
                return leases() == 0;
            });
        });
    }

    @Test
    void aCancelledSubscriptionClosesItsLease() {
        test("web reactor", client -> {
            var subscription = openReactive("/chunked").subscribe();
            assertThat(leases()).isOne();

            subscription.dispose();

            await("the lease closes", () -> leases() == 0);
        });
    }

    @Test
    void aCallThatWaitsForAConnectionSurvivesTheDisposalOfReactorNettysPool() {
        test("web reactor", client -> {
            ConnectionProvider pools = ConnectionProvider.create("one", 1);
            WebClient web = context.getBean(WebClient.Builder.class)
                    .clientConnector(new ReactorClientHttpConnector(HttpClient.create(pools)))
                    .baseUrl("http://orders.discovered")
                    .build();
            Future<String> stream = web.get()
                    .uri("/chunked")
                    .retrieve()
                    .bodyToMono(String.class)
                    .toFuture();
            await("the body begins", () -> !old.unfinished.isEmpty());
            Future<String> waiting =
                    web.get().uri("/").retrieve().bodyToMono(String.class).toFuture();

            pools.disposeWhen(InetSocketAddress.createUnresolved(
                    "backend.example.com", service().select().port()));

            assertThat(waiting.get(30, SECONDS)).isEqualTo("whole");
            old.finish();
            assertThat(stream.get(30, SECONDS)).isEqualTo("start end");
        });
    }

    @Test
    void theThreadsOfTheJdksClientForARemovedServerEnd() {
        test("jdk", client -> {
            RestClient.Builder builder = context.getBean(RestClient.Builder.class);
            Set<Thread> before = jdkThreads();
            RestClient rest = builder.build();
            rest.get().uri("http://orders.discovered/").retrieve().toBodilessEntity();
            Set<Thread> started = jdkThreads();
            started.removeAll(before);
            assertThat(started).isNotEmpty();

            zone.move(service(), replacement.records());

            await("the threads end", () -> started.stream().noneMatch(Thread::isAlive));
            assertThat(rest.get().uri("http://orders.discovered/").retrieve().body(String.class))
                    .isEqualTo("whole");
        });
    }

    private static Set<Thread> jdkThreads() {
        return Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> thread.getName().startsWith("HttpClient-"))
                .collect(Collectors.toCollection(HashSet::new));
    }
}
