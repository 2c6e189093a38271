package io.github.dnsdiscovery.internal.starter;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.Discovery;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.engine.Engine;
import io.github.dnsdiscovery.internal.engine.EngineBuilder;
import io.github.dnsdiscovery.internal.engine.Preloader;
import io.github.dnsdiscovery.internal.loop.Futures;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A {@link Discovery} whose services are checked first, and then started and stopped by an application context. */
public final class ManagedDiscovery implements AutoCloseable {
    /** This is a little longer than the default timeout of a lookup. */
    private static final Duration STOP_TIMEOUT = Duration.ofSeconds(6);

    private static final Duration START_TIMEOUT = Duration.ofSeconds(1);

    private final Engine engine;

    public ManagedDiscovery(@Nullable Path snapshotDirectory, Duration snapshotWait) {
        EngineBuilder builder = new EngineBuilder().snapshotWait(snapshotWait);
        this.engine = (snapshotDirectory == null ? builder : builder.snapshotDirectory(snapshotDirectory)).build();
    }

    private ManagedDiscovery(Engine engine) {
        this.engine = engine;
    }

    /**
     * Creates a discovery for a test. It keeps no snapshot, and sends every question to the services' name servers.
     *
     * @param mayAskJvm decides which hosts the JVM's resolver may still be asked for
     */
    public static ManagedDiscovery isolated(Predicate<String> mayAskJvm) {
        return new ManagedDiscovery(new EngineBuilder().isolate(mayAskJvm).build());
    }

    /** Loads the classes of a first lookup in the background, and sends nothing. */
    public static void preload() {
        Preloader.start(true);
    }

    /** Validates a service's URI and settings, and sends no query. */
    public ManagedService prepare(ServiceSpec spec) {
        return new ManagedService(engine.prepare(spec));
    }

    /** Waits, after the services have been stopped, until no probe or lookup holds a socket. A CRaC checkpoint needs that. */
    public void awaitClosedSockets() {
        await(engine.withoutSockets(), STOP_TIMEOUT);
    }

    /** Waits briefly, after the services have been started again, for the lookups that fell due while they were stopped. */
    public void awaitOverdueLookups(Collection<ManagedService> services) {
        await(Futures.all(services.stream().map(ManagedService::catchUp).toList()), START_TIMEOUT);
    }

    /** Parses entries in the syntax of {@code fallback} into endpoints of a service. */
    public List<DiscoveredEndpoint> parseEndpoints(ManagedService service, List<String> entries) {
        return engine.parseEndpoints(service.spec(), entries);
    }

    /**
     * Looks the services and their addresses up again. The future completes once the listeners and the clients' drain tasks
     * have dealt with the result.
     */
    public CompletableFuture<Boolean> reload(Collection<ManagedService> services) {
        return Futures.all(services.stream().map(ManagedService::reload).toList())
                .thenCompose(reloaded -> engine.whenIdle());
    }

    private static void await(CompletableFuture<?> work, Duration timeout) {
        try {
            work.get(timeout.toNanos(), TimeUnit.NANOSECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } catch (ExecutionException | TimeoutException notInTime) {
            // The application goes on with what there is.
        } finally {
            work.cancel(false);
        }
    }

    @Override
    public void close() {
        engine.close();
    }
}
