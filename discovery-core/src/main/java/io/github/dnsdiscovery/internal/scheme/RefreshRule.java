package io.github.dnsdiscovery.internal.scheme;

import static io.github.dnsdiscovery.internal.loop.Nanos.FOREVER;
import static io.github.dnsdiscovery.internal.loop.Nanos.SECOND;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.loop.Backoff;
import io.github.dnsdiscovery.internal.text.Durations;
import java.time.Duration;
import java.util.random.RandomGenerator;

/**
 * When to look a service up again. All times are in nanoseconds.
 *
 * @param min the shortest refresh interval, whatever the TTL
 * @param max the longest refresh interval
 * @param firstRetry the backoff after one failure; it doubles up to {@code lastRetry}
 * @param maxStale how long an answer is still used while lookups fail
 * @param jitter whether intervals vary by up to a tenth, so that many applications do not ask at the same time
 * @param floor the shortest time between lookups, even when a failing client requests one
 */
public record RefreshRule(
        long min, long max, long firstRetry, long lastRetry, long maxStale, boolean jitter, long floor) {

    public static RefreshRule of(ServiceSpec spec) {
        Duration shortest = Duration.ofMillis(100);
        long min = nanos(Setting.MIN_REFRESH.fullName(spec), spec.minRefresh().orElse(Duration.ofSeconds(5)), shortest);
        long max = nanos(Setting.MAX_REFRESH.fullName(spec), spec.maxRefresh().orElse(Duration.ofMinutes(5)), shortest);
        if (min > max && spec.minRefresh().isPresent() && spec.maxRefresh().isPresent()) {
            throw new DiscoveryException(Setting.MIN_REFRESH.fullName(spec) + " is longer than "
                    + Setting.MAX_REFRESH.fullName(spec) + ". Swap them, or remove one");
        }
        if (min > max) {
            // Only one of the two bounds was set, and the other's default yields to it.
            if (spec.minRefresh().isPresent()) {
                max = min;
            } else {
                min = max;
            }
        }
        long maxStale =
                nanos(Setting.MAX_STALE.fullName(spec), spec.maxStale().orElse(Duration.ofHours(24)), Duration.ZERO);
        return new RefreshRule(min, max, SECOND, 30 * SECOND, maxStale, true, 0);
    }

    /** Returns a setting's value in nanoseconds, or throws if it is below the minimum. */
    public static long nanos(String setting, Duration value, Duration min) {
        requireAtLeast(setting, value, min);
        return nanos(value);
    }

    public static void requireAtLeast(String setting, Duration value, Duration min) {
        if (value.compareTo(min) < 0) {
            throw new DiscoveryException(setting + " is " + Durations.format(value) + ". Set it to at least "
                    + Durations.format(min) + ", or remove it");
        }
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
        // Jitter is added where possible, because before the TTL has passed a caching resolver would only repeat its
        // answer.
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
