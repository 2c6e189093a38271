package io.github.dnsdiscovery.internal.scheme;

import static io.github.dnsdiscovery.internal.loop.Nanos.FOREVER;
import static io.github.dnsdiscovery.internal.loop.Nanos.SECOND;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.loop.Backoff;
import java.time.Duration;
import java.util.random.RandomGenerator;

/**
 * When to look a service up again. All times are in nanoseconds.
 *
 * @param min the floor on the lowest TTL
 * @param max the ceiling on the lowest TTL
 * @param firstRetry the back-off after one failure; it doubles up to {@code lastRetry}
 * @param maxStale the age at which an answer no longer outlives failures
 * @param jitter whether to spread a fleet's lookups by up to a tenth
 * @param floor the time between lookups that not even a failing client shortens
 */
public record RefreshRule(
        long min, long max, long firstRetry, long lastRetry, long maxStale, boolean jitter, long floor) {

    public static RefreshRule of(ServiceSpec spec) {
        Duration shortest = Duration.ofMillis(100);
        long min = nanos(Setting.MIN_REFRESH, spec.minRefresh().orElse(Duration.ofSeconds(5)), shortest);
        long max = nanos(Setting.MAX_REFRESH, spec.maxRefresh().orElse(Duration.ofMinutes(5)), shortest);
        if (min > max && spec.minRefresh().isPresent() && spec.maxRefresh().isPresent()) {
            throw new DiscoveryException("min-refresh is longer than max-refresh: swap them, or leave one out");
        }
        if (min > max) {
            // A default gives way to the bound that was set.
            min = spec.minRefresh().isPresent() ? min : max;
            max = min;
        }
        long maxStale = nanos(Setting.MAX_STALE, spec.maxStale().orElse(Duration.ofHours(24)), Duration.ZERO);
        return new RefreshRule(min, max, SECOND, 30 * SECOND, maxStale, true, 0);
    }

    public static long nanos(Setting setting, Duration value, Duration least) {
        if (value.compareTo(least) < 0) {
            throw new DiscoveryException(setting + " is " + value + ": give at least " + least.toMillis()
                    + "ms, with its unit, such as 30s");
        }
        return nanos(value);
    }

    public static long nanos(Duration value) {
        return value.compareTo(Duration.ofNanos(FOREVER)) > 0 ? FOREVER : value.toNanos();
    }

    public RefreshRule withInterval(long interval) {
        return new RefreshRule(interval, interval, firstRetry, lastRetry, maxStale, jitter, interval);
    }

    public RefreshRule withMaxStale(long age) {
        return new RefreshRule(min, max, firstRetry, lastRetry, age, jitter, floor);
    }

    public long afterSuccess(long ttlSeconds, RandomGenerator random) {
        long delay = Math.max(min, Math.min(max, ttlSeconds * SECOND));
        long spread = spread(delay, random);
        // Rather late than early: before the TTL is over, a cache would only repeat itself.
        return delay + spread <= max ? delay + spread : Math.max(min, delay - spread);
    }

    public long afterFailure(int failures, RandomGenerator random) {
        long delay = new Backoff(firstRetry, lastRetry).after(failures - 1);
        long spread = spread(delay, random);
        return delay + spread <= lastRetry ? delay + spread : delay - spread;
    }

    private long spread(long delay, RandomGenerator random) {
        return jitter ? (long) (delay * random.nextDouble() / 10) : 0;
    }
}
