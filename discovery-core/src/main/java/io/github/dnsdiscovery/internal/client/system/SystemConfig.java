package io.github.dnsdiscovery.internal.client.system;

import io.github.dnsdiscovery.internal.loop.TimeSource;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The system's settings as they are now: a VPN or DHCP may replace them at any time. It is used on the scheduler. */
public final class SystemConfig {
    /** A burst of lookups shares one reading. Windows has no file, and takes far longer to ask. */
    private static final long MAX_AGE = ResolverConfig.isWindows() ? 10_000_000_000L : 100_000_000L;

    private final Supplier<ResolverConfig> reader;
    private final TimeSource time;
    private @Nullable ResolverConfig config;
    private long readAt;

    public SystemConfig(Supplier<ResolverConfig> reader, TimeSource time) {
        this.reader = reader;
        this.time = time;
    }

    public ResolverConfig current() {
        long now = time.nanoTime();
        if (config == null || now - readAt >= MAX_AGE) {
            ResolverConfig read = reader.get();
            // A file that could not be read, for want of a descriptor say, has not changed.
            config = config != null && read.servers().isEmpty() ? config : read;
            readAt = now;
        }
        return config;
    }
}
