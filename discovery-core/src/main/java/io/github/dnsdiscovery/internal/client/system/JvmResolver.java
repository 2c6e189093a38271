package io.github.dnsdiscovery.internal.client.system;

import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.loop.Threads;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.security.Security;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Runs lookups with the JVM's own resolver, which blocks. It uses a few threads, which exist only while it has work.
 */
public final class JvmResolver implements AutoCloseable {

    private static final int MAX_THREADS = 4;
    private static final Duration DEFAULT_CACHE_TIME = Duration.ofSeconds(30);

    private final Scheduler scheduler;
    private final Threads threads = new Threads("dns-discovery-resolver");
    private final Map<String, CompletableFuture<List<InetAddress>>> inFlight = new HashMap<>();
    private volatile @Nullable ThreadPoolExecutor pool;

    public JvmResolver(Scheduler scheduler) {
        this.scheduler = scheduler;
    }

    /** Returns how long {@link InetAddress} caches an address, or null if it does so forever. */
    public static @Nullable Duration cacheTime() {
        Duration configured = seconds(Security.getProperty("networkaddress.cache.ttl"));
        if (configured == null) {
            configured = seconds(System.getProperty("sun.net.inetaddr.ttl"));
        }
        if (configured == null) {
            return DEFAULT_CACHE_TIME;
        }
        return configured.isNegative() ? null : configured;
    }

    private static @Nullable Duration seconds(@Nullable String value) {
        try {
            return value == null ? null : Duration.ofSeconds(Integer.decode(value));
        } catch (NumberFormatException e) {
            // The JVM also ignores a value that is not a number.
            return null;
        }
    }

    /** Must be called on the event loop. The future completes there, with an empty list if the JVM has no address. */
    public CompletableFuture<List<InetAddress>> resolve(String host) {
        CompletableFuture<List<InetAddress>> known = inFlight.get(host);
        if (known != null) {
            return known;
        }
        CompletableFuture<List<InetAddress>> result = new CompletableFuture<>();
        pool().execute(() -> ask(host, result));
        inFlight.put(host, result);
        return result;
    }

    private void ask(String host, CompletableFuture<List<InetAddress>> result) {
        List<InetAddress> found = new ArrayList<>();
        try {
            Collections.addAll(found, InetAddress.getAllByName(host));
        } catch (UnknownHostException e) {
            // The JVM does not tell a denial from a timeout.
        } finally {
            scheduler.execute(() -> {
                inFlight.remove(host);
                result.complete(found);
            });
        }
    }

    private ThreadPoolExecutor pool() {
        ThreadPoolExecutor executor = pool;
        if (executor == null) {
            executor = new ThreadPoolExecutor(
                    MAX_THREADS, MAX_THREADS, 10, TimeUnit.SECONDS, new LinkedBlockingQueue<>(), threads);
            executor.allowCoreThreadTimeOut(true);
            pool = executor;
        }
        return executor;
    }

    /**
     * Does not wait for a thread that is inside the system's resolver, since that cannot be interrupted. The thread
     * ends when the resolver times out.
     */
    @Override
    public void close() {
        ThreadPoolExecutor executor = pool;
        if (executor != null) {
            executor.shutdownNow();
            threads.finish(Duration.ofMillis(50));
        }
    }
}
