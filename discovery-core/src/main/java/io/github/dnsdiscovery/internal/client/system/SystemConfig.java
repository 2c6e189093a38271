package io.github.dnsdiscovery.internal.client.system;

import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import java.net.InetAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;

/**
 * The system's resolver settings and hosts file, which a VPN or DHCP may replace at any time. Reading them can block, so an
 * executor does that. All methods are called on the event loop, and the getters return what was last read.
 */
public final class SystemConfig {

    /** A burst of lookups shares one reading. */
    private static final long MAX_AGE_NANOS = Duration.ofMillis(100).toNanos();

    /** Windows has no resolv.conf, and takes far longer to ask. */
    private static final long WINDOWS_MAX_AGE_NANOS = Duration.ofSeconds(10).toNanos();

    /** The first reading is awaited for long, because a lookup has no name server without it. */
    private static final long FIRST_WAIT_NANOS = Duration.ofSeconds(5).toNanos();

    private static final long LATER_WAIT_NANOS = Duration.ofMillis(250).toNanos();

    private final Supplier<ResolverConfig> reader;
    private final HostsFile hosts;
    private final Scheduler scheduler;
    private final Executor executor;

    private volatile ResolverConfig config = ResolverConfig.NONE;
    private final AtomicBoolean reading = new AtomicBoolean();
    private @Nullable CompletableFuture<Boolean> lastRefresh;
    private long nextRefreshNanos;
    private long nextConfigReadNanos;

    public SystemConfig(Supplier<ResolverConfig> reader, HostsFile hosts, Scheduler scheduler, Executor executor) {
        this.reader = reader;
        this.hosts = hosts;
        this.scheduler = scheduler;
        this.executor = executor;
    }

    public ResolverConfig current() {
        return config;
    }

    public List<InetAddress> inHostsFile(Name name) {
        return hosts.addressesOf(name);
    }

    /**
     * Reads the settings again, unless that has just been done. The future completes on the event loop: with true when they
     * have been read, or with false if that takes too long. A reading that hangs delays no later caller.
     */
    public CompletableFuture<Boolean> refresh() {
        long nowNanos = scheduler.nanoTime();
        if (lastRefresh != null && (reading.get() || !lastRefresh.isDone() || nowNanos < nextRefreshNanos)) {
            return lastRefresh;
        }
        CompletableFuture<Boolean> done = new CompletableFuture<>();
        Scheduler.Timer timeout = scheduler.schedule(
                lastRefresh == null ? FIRST_WAIT_NANOS : LATER_WAIT_NANOS, () -> done.complete(false));
        Futures.then(done, ended -> timeout.cancel());
        boolean includeConfig = !ResolverConfig.isWindows() || nowNanos >= nextConfigReadNanos;
        executor.execute(() -> read(includeConfig, done));
        if (includeConfig) {
            nextConfigReadNanos = nowNanos + WINDOWS_MAX_AGE_NANOS;
        }
        nextRefreshNanos = nowNanos + MAX_AGE_NANOS;
        lastRefresh = done;
        return done;
    }

    /** Runs on the executor. If an earlier reading is still under way, this one is left out. */
    private void read(boolean includeConfig, CompletableFuture<Boolean> done) {
        if (!reading.compareAndSet(false, true)) {
            return;
        }
        try {
            if (includeConfig) {
                ResolverConfig read = reader.get();
                // A file that could not be read, for example for lack of a file descriptor, counts as unchanged.
                if (!read.servers().isEmpty() || config.servers().isEmpty()) {
                    config = read;
                }
            }
            hosts.readIfChanged();
        } finally {
            reading.set(false);
            scheduler.execute(() -> done.complete(true));
        }
    }
}
