package io.github.dnsdiscovery.internal.engine;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.Discovery;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.internal.client.ClientResources;
import io.github.dnsdiscovery.internal.client.DnsClientFactory;
import io.github.dnsdiscovery.internal.client.https.HttpsClient;
import io.github.dnsdiscovery.internal.client.multicast.MulticastContext;
import io.github.dnsdiscovery.internal.client.system.ResolverConfig;
import io.github.dnsdiscovery.internal.client.transport.SocketTransport;
import io.github.dnsdiscovery.internal.loop.CallerFutures;
import io.github.dnsdiscovery.internal.loop.DiskThread;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import io.github.dnsdiscovery.internal.loop.TimeSource;
import io.github.dnsdiscovery.internal.loop.Workers;
import io.github.dnsdiscovery.internal.refresh.RefreshContext;
import io.github.dnsdiscovery.internal.snapshot.SnapshotStore;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.concurrent.ThreadLocalRandom;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Builds an engine on real threads and sockets. {@link Discovery#builder()} finds it as a service. */
public final class EngineBuilder implements Discovery.Builder {

    private DnsSettings dns = DnsSettings.defaults();
    private @Nullable Path snapshotDirectory;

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
    public Engine build() {
        EventLoop loop = new EventLoop(TimeSource.SYSTEM).start("dns-discovery");
        Workers workers = new Workers(loop);
        DiskThread disk = snapshotDirectory == null ? null : new DiskThread();
        SnapshotStore snapshots =
                snapshotDirectory == null || disk == null ? null : new SnapshotStore(snapshotDirectory, disk);
        RandomGenerator random = () -> ThreadLocalRandom.current().nextLong();
        DnsClientFactory clients = new DnsClientFactory(new ClientResources(
                loop,
                new SocketTransport(loop),
                new SecureRandom(),
                ResolverConfig::read,
                MulticastContext::standardGroups,
                workers,
                HttpsClient.standard()));
        return new Engine(
                new RefreshContext(loop, workers, new CallerFutures(workers), random, snapshots), clients, dns, () -> {
                    loop.close();
                    workers.close();
                    if (disk != null) {
                        disk.close();
                    }
                });
    }
}
