package io.github.dnsdiscovery.testing;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.Resolution;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.ServiceStatus;
import io.github.dnsdiscovery.internal.client.ClientResources;
import io.github.dnsdiscovery.internal.client.DnsClientFactory;
import io.github.dnsdiscovery.internal.client.https.HttpsEnvironment;
import io.github.dnsdiscovery.internal.client.system.HostsFile;
import io.github.dnsdiscovery.internal.client.system.ResolverConfig;
import io.github.dnsdiscovery.internal.client.transport.SocketTransport;
import io.github.dnsdiscovery.internal.client.transport.Transport;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.engine.Engine;
import io.github.dnsdiscovery.internal.loop.CallerFutures;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import io.github.dnsdiscovery.internal.refresh.RefreshContext;
import io.github.dnsdiscovery.internal.snapshot.SnapshotStore;
import io.github.dnsdiscovery.internal.socket.Connector;
import io.github.dnsdiscovery.internal.socket.TcpConnector;
import io.github.dnsdiscovery.internal.watch.WatchedService;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;

/**
 * The whole client and its servers on one loop, which the test's own thread drives. Messages cross real loopback
 * sockets; time passes only when the test says so.
 */
public final class Rig implements AutoCloseable {

    /** While a reply is awaited, how long the kernel gets to deliver one before the network counts as silent. */
    private static final long DELIVERY_MILLIS = 5;

    public final FakeTime time = new FakeTime();
    public final EventLoop loop = new EventLoop(time);
    public final CountingTransport transport = new CountingTransport(new SocketTransport(loop));
    public final TestServer server = newServer();
    public DnsSettings dns = DnsSettings.defaults().withServers(List.of(server.hostAndPort()));
    public ResolverConfig system = ResolverConfig.NONE;
    public Path hostsFile = Path.of("no-hosts-file");
    public Function<String, CompletableFuture<List<InetAddress>>> jvm = host -> completedFuture(List.of());
    public Predicate<InetAddress> routes = address -> true;

    public Executor fileReader = Runnable::run;
    public Executor disk = Runnable::run;
    public Duration snapshotWait = Duration.ofMillis(1800);
    public List<InetSocketAddress> groups = List.of();
    public HttpsEnvironment https = new HttpsEnvironment(
            HttpsEnvironment.standard().tls(), HttpsEnvironment.standard().location(), host -> {
                throw new UnknownHostException(host);
            });
    public Transport wire = transport;
    public Path snapshots;
    public Connector connector = new TcpConnector(loop);
    private final List<WatchedService> watched = new ArrayList<>();
    /** Runs wherever the product draws a random number, opens a socket or hands work over, and may throw. */
    public Runnable fault = () -> {};

    private final RandomGenerator random = new RandomGenerator() {
        private final Random seeded = new Random(2782);

        @Override
        public long nextLong() {
            fault.run();
            return seeded.nextLong();
        }
    };
    private Engine engine;

    public TestServer newServer() {
        try {
            return new TestServer(loop).publish();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public void useServers(TestServer... servers) {
        dns = dns.withServers(
                Arrays.stream(servers).map(TestServer::hostAndPort).toList());
    }

    /** Creates the engine on first use, from the values that the fields have at that time. */
    public Engine engine() {
        if (engine == null) {
            DnsClientFactory clients = new DnsClientFactory(new ClientResources(
                    loop,
                    this::open,
                    random,
                    () -> system,
                    new HostsFile(hostsFile.toFile()),
                    task -> fileReader.execute(task),
                    host -> jvm.apply(host),
                    address -> routes.test(address),
                    () -> groups,
                    task -> new Thread(task).start(),
                    https));
            engine = new Engine(
                    new RefreshContext(
                            loop,
                            this::runOnWorker,
                            new CallerFutures(loop, this::runOnWorker),
                            random,
                            (address, result) -> connector.tryConnection(address, result),
                            snapshots == null ? null : new SnapshotStore(snapshots, task -> disk.execute(task), loop),
                            snapshotWait.toNanos()),
                    clients,
                    dns,
                    loop,
                    () -> {});
        }
        return engine;
    }

    private Transport.Link open(InetSocketAddress address, boolean tcp, Transport.Receiver receiver)
            throws IOException {
        fault.run();
        return wire.open(address, tcp, receiver);
    }

    private void runOnWorker(Runnable task) {
        fault.run();
        task.run();
    }

    /** Forgets all that is in memory, as a new process would. */
    public void restart() {
        watched.forEach(WatchedService::cancel);
        engine = null;
    }

    public static ServiceSpec spec(String uri) {
        return ServiceSpec.of("svc", uri);
    }

    public Resolution resolve(String uri) {
        return resolve(spec(uri));
    }

    public Resolution resolve(ServiceSpec spec) {
        return await(engine().resolve(spec));
    }

    public List<String> hosts(String uri) {
        return hosts(resolve(uri).endpoints());
    }

    public static List<String> hosts(DiscoveredService service) {
        return hosts(service.endpoints());
    }

    public static List<String> hosts(List<DiscoveredEndpoint> endpoints) {
        return endpoints.stream().map(DiscoveredEndpoint::hostAndPort).toList();
    }

    public List<String> uris(String uri) {
        return resolve(uri).endpoints().stream()
                .map(endpoint -> endpoint.uri().toString())
                .toList();
    }

    /** Runs a lookup that must fail, and returns its error message. */
    public String failure(String uri) {
        return failure(spec(uri));
    }

    public String failure(ServiceSpec spec) {
        Throwable thrown = catchThrowable(() -> resolve(spec));
        assertThat(thrown).isInstanceOf(DiscoveryException.class).hasNoCause();
        return thrown.getMessage();
    }

    public WatchedService watch(String uri) {
        return watch(spec(uri));
    }

    /** Returns after the first lookup, good or bad. */
    public WatchedService watch(ServiceSpec spec) {
        WatchedService service = engine().watch(spec);
        watched.add(service);
        await(service.ready().exceptionally(failure -> null));
        return service;
    }

    /**
     * Replaces TCP health checks with a fake that times out for the dead addresses and succeeds for the others. Returns
     * a live list of the addresses that were probed.
     */
    public List<String> fakeProbes(Predicate<String> dead) {
        List<String> probed = new ArrayList<>();
        connector = (address, result) -> {
            String key = Addresses.format(address);
            probed.add(key);
            loop.schedule(
                    dead.test(key) ? Connector.TIMEOUT : 1_000_000,
                    () -> result.accept(dead.test(key) ? Optional.of(new SocketTimeoutException()) : Optional.empty()));
        };
        return probed;
    }

    /** Like the other {@code fakeProbes}, but the refusing addresses fail at once with a refused connection. */
    public List<String> fakeProbes(Predicate<String> dead, Predicate<String> refusing) {
        List<String> probed = fakeProbes(dead);
        Connector others = connector;
        connector = (address, result) -> {
            if (refusing.test(Addresses.format(address))) {
                probed.add(Addresses.format(address));
                loop.schedule(1_000_000, () -> result.accept(Optional.of(new ConnectException())));
            } else {
                others.tryConnection(address, result);
            }
        };
        return probed;
    }

    public ServiceStatus refresh(DiscoveredService service) {
        return await(service.refresh());
    }

    /** Lets time pass until the future is done. */
    public <T> T await(CompletableFuture<T> future) {
        long limit = time.nanoTime() + Duration.ofHours(1).toNanos();
        for (settle(); !future.isDone(); settle()) {
            assertThat(loop.untilNextTimer()).as("time to the next timer").isLessThan(limit - time.nanoTime());
            time.advance(loop.untilNextTimer());
        }
        try {
            return future.join();
        } catch (CompletionException e) {
            throw (RuntimeException) e.getCause();
        }
    }

    /** For work on another thread: waits for the future while the clock stands still. */
    public <T> T awaitWithoutTime(CompletableFuture<T> future) throws IOException {
        while (!future.isDone()) {
            loop.turn(1000);
            assertThat(Thread.currentThread().isInterrupted()).as("timed out").isFalse();
        }
        return future.join();
    }

    public void advanceSeconds(double seconds) {
        advance(Duration.ofMillis(Math.round(seconds * 1000)));
    }

    public void advance(Duration duration) {
        long end = time.nanoTime() + duration.toNanos();
        for (settle(); time.nanoTime() < end; settle()) {
            time.advance(Math.min(loop.untilNextTimer(), end - time.nanoTime()));
        }
    }

    public Duration elapsed() {
        return Duration.ofNanos(time.nanoTime());
    }

    /** Runs all work that is ready, without advancing the clock. */
    public void settle() {
        try {
            boolean busy = true;
            while (busy) {
                busy = loop.turn(0) || ((transport.open > 0 || !groups.isEmpty()) && loop.turn(DELIVERY_MILLIS));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() {
        loop.close();
    }
}
