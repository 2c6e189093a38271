package io.github.dnsdiscovery.internal.engine;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.Discovery;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.internal.client.ClientResources;
import io.github.dnsdiscovery.internal.client.DnsClientFactory;
import io.github.dnsdiscovery.internal.client.https.HttpsEnvironment;
import io.github.dnsdiscovery.internal.client.multicast.MulticastContext;
import io.github.dnsdiscovery.internal.client.system.HostsFile;
import io.github.dnsdiscovery.internal.client.system.JvmResolver;
import io.github.dnsdiscovery.internal.client.system.LocalRoutes;
import io.github.dnsdiscovery.internal.client.system.ResolverConfig;
import io.github.dnsdiscovery.internal.client.transport.SocketTransport;
import io.github.dnsdiscovery.internal.loop.CallerFutures;
import io.github.dnsdiscovery.internal.loop.DiskThread;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import io.github.dnsdiscovery.internal.loop.Threads;
import io.github.dnsdiscovery.internal.loop.TimeSource;
import io.github.dnsdiscovery.internal.loop.Workers;
import io.github.dnsdiscovery.internal.refresh.RefreshContext;
import io.github.dnsdiscovery.internal.snapshot.SnapshotStore;
import io.github.dnsdiscovery.internal.socket.TcpConnector;
import io.github.dnsdiscovery.internal.text.Durations;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Builds an engine with real threads and sockets. {@link Discovery#builder()} finds it through {@code ServiceLoader}.
 */
public final class EngineBuilder implements Discovery.Builder {

    private DnsSettings dns = DnsSettings.defaults();
    private @Nullable Path snapshotDirectory;
    private boolean isolated;
    private Predicate<String> mayAskJvm = host -> true;

    /** The client response timer of RFC 8767, 5. */
    private Duration snapshotWait = Duration.ofMillis(1800);

    public EngineBuilder() {
        Preloader.start(false);
    }

    @Override
    public EngineBuilder dns(DnsSettings settings) {
        this.dns = requireNonNull(settings, "settings");
        return this;
    }

    @Override
    public EngineBuilder snapshotDirectory(Path directory) {
        this.snapshotDirectory = requireNonNull(directory, "directory");
        return this;
    }

    @Override
    public EngineBuilder snapshotWait(Duration wait) {
        if (wait.isNegative()) {
            throw new DiscoveryException(
                    "discovery.snapshot.wait is " + Durations.format(wait) + ". Set it to 0s or more.");
        }
        // No lookup lasts as long as two hours, and the limit prevents an overflow in nanoseconds.
        this.snapshotWait = wait.toHours() < 2 ? wait : Duration.ofHours(2);
        return this;
    }

    /**
     * Makes the engine send every question to the configured name servers, so that it uses no multicast DNS, HTTPS or hosts file.
     *
     * @param mayAskJvm decides which hosts the JVM's resolver may still be asked for
     */
    public EngineBuilder isolate(Predicate<String> mayAskJvm) {
        this.isolated = true;
        this.mayAskJvm = mayAskJvm;
        return this;
    }

    @Override
    public Engine build() {
        EventLoop loop = new EventLoop(TimeSource.SYSTEM);
        Workers workers;
        try {

            loop.start("dns-discovery");
            workers = new Workers(loop, new Threads("dns-discovery-worker"));
        } catch (Throwable noThread) {
            loop.close();
            throw noThread;
        }
        DiskThread disk = snapshotDirectory == null ? null : new DiskThread();
        SnapshotStore snapshots =
                snapshotDirectory == null || disk == null ? null : new SnapshotStore(snapshotDirectory, disk, loop);
        RandomGenerator random = () -> ThreadLocalRandom.current().nextLong();
        JvmResolver jvm = new JvmResolver(loop);
        DnsClientFactory clients = new DnsClientFactory(
                new ClientResources(
                        loop,
                        new SocketTransport(loop),
                        new SecureRandom(),
                        ResolverConfig::read,
                        isolated ? HostsFile.empty() : HostsFile.standard(),
                        workers,
                        host -> mayAskJvm.test(host) ? jvm.resolve(host) : completedFuture(List.of()),
                        LocalRoutes::exist,
                        MulticastContext::standardGroups,
                        workers,
                        HttpsEnvironment.standard()),
                isolated);
        return new Engine(
                new RefreshContext(
                        loop,
                        workers,
                        new CallerFutures(loop, workers),
                        random,
                        new TcpConnector(loop),
                        snapshots,
                        snapshotWait.toNanos()),
                clients,
                dns,
                loop,
                () -> {
                    loop.close();
                    workers.close();
                    jvm.close();
                    if (disk != null && snapshots != null) {
                        snapshots.flush();
                        disk.close();
                        snapshots.logUnwritten();
                    }
                });
    }
}
