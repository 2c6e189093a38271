package io.github.dnsdiscovery;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ServiceLoader;
import java.util.concurrent.CompletableFuture;

/**
 * Resolves and watches service URIs such as {@code srv://_api._tcp.example.com}.
 *
 * <p>One instance serves any number of services and threads. Its futures and listeners run on its own threads, never
 * on the one that talks to DNS. The interfaces of this package are for calling, not implementing: they may gain
 * methods.
 */
public interface Discovery extends AutoCloseable {

    /** {@return a builder that starts from the system's name servers} */
    static Builder builder() {
        return ServiceLoader.load(Builder.class, Discovery.class.getClassLoader())
                .findFirst()
                .orElseThrow(() -> new DiscoveryException("META-INF/services of discovery-core is missing."
                        + " Keep service files when you merge jars."));
    }

    /** Like {@link #resolve(ServiceSpec)}, with the default settings. */
    CompletableFuture<Resolution> resolve(String uri);

    /**
     * Asks DNS once. No cache, snapshot or fallback is consulted.
     *
     * @return a future with at least one endpoint, or failed with a {@link DiscoveryException}
     */
    CompletableFuture<Resolution> resolve(ServiceSpec service);

    /**
     * Starts to follow a service, and returns before its first lookup ends: see {@link DiscoveredService#ready()}.
     *
     * @throws DiscoveryException if the URI is malformed or its scheme cannot honour a setting
     */
    DiscoveredService watch(ServiceSpec service);

    /** Fails what is under way, finishes writing snapshots, and ends every thread and socket. */
    @Override
    void close();

    /** Collects the settings that all services share. */
    interface Builder {

        /** Sets how to ask DNS, for every service that has no settings of its own. */
        Builder dns(DnsSettings settings);

        /** Keeps the last good answers of watched services in this folder, to start from while DNS is down. */
        Builder snapshotDirectory(Path directory);

        /**
         * Sets how long {@link DiscoveredService#ready()} waits for DNS when there is a usable snapshot; 1.8 seconds by
         * default. The lookup goes on.
         *
         * @throws DiscoveryException if it is negative
         */
        Builder snapshotWait(Duration wait);

        /** {@return a running instance, which the caller closes} */
        Discovery build();
    }
}
