package io.github.dnsdiscovery.internal.starter;

import io.github.dnsdiscovery.Discovery;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.engine.Engine;
import io.github.dnsdiscovery.internal.engine.EngineBuilder;
import io.github.dnsdiscovery.internal.engine.Preloader;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** A {@link Discovery} whose services are checked first, and then started and stopped by an application context. */
public final class ManagedDiscovery implements AutoCloseable {
    private final Engine engine;

    public ManagedDiscovery(@Nullable Path snapshotDirectory, Duration snapshotWait) {
        EngineBuilder builder = new EngineBuilder().snapshotWait(snapshotWait);
        this.engine = (snapshotDirectory == null ? builder : builder.snapshotDirectory(snapshotDirectory)).build();
    }

    /** Loads the classes of a first lookup in the background, and sends nothing. */
    public static void preload() {
        Preloader.start(true);
    }

    /** Checks a service and sends nothing. */
    public ManagedService prepare(ServiceSpec spec) {
        return new ManagedService(engine.prepare(spec));
    }

    @Override
    public void close() {
        engine.close();
    }
}
