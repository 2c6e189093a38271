package io.github.dnsdiscovery.internal.engine;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.Discovery;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.internal.client.Https;
import io.github.dnsdiscovery.internal.client.Networks;
import io.github.dnsdiscovery.internal.client.SocketTransport;
import io.github.dnsdiscovery.internal.client.SystemResolver;
import io.github.dnsdiscovery.internal.client.Wiring;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import io.github.dnsdiscovery.internal.loop.Promises;
import io.github.dnsdiscovery.internal.loop.TimeSource;
import io.github.dnsdiscovery.internal.loop.Workers;
import io.github.dnsdiscovery.internal.refresh.RefreshContext;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.concurrent.ThreadLocalRandom;
import java.util.random.RandomGenerator;

/** Builds an engine on real threads and sockets. {@link Discovery#builder()} finds it as a service. */
public final class EngineBuilder implements Discovery.Builder {

    private DnsSettings dns = DnsSettings.defaults();

    @Override
    public EngineBuilder dns(DnsSettings settings) {
        this.dns = requireNonNull(settings, "settings");
        return this;
    }

    @Override
    public EngineBuilder snapshotDirectory(Path directory) {
        return this;
    }

    @Override
    public Engine build() {
        EventLoop loop = new EventLoop(TimeSource.SYSTEM).start("dns-discovery");
        Workers workers = new Workers(loop);
        RandomGenerator random = () -> ThreadLocalRandom.current().nextLong();
        Networks networks = new Networks(new Wiring(
                loop,
                new SocketTransport(loop),
                new SecureRandom(),
                SystemResolver::read,
                Wiring::standardGroups,
                workers,
                Https.standard()));
        return new Engine(new RefreshContext(loop, workers, new Promises(workers), random), networks, dns, () -> {
            loop.close();
            workers.close();
        });
    }
}
