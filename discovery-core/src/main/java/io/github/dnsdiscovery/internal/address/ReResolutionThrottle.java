package io.github.dnsdiscovery.internal.address;

import static io.github.dnsdiscovery.internal.loop.Nanos.SECOND;

import io.github.dnsdiscovery.internal.loop.Backoff;
import io.github.dnsdiscovery.internal.refresh.RefreshContext;
import io.github.dnsdiscovery.internal.refresh.RefreshLoop;
import java.util.Collection;
import java.util.Iterator;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Limits how often failing clients cause DNS to be asked again: at once for the first failure, then at most every
 * second, and every five seconds if the failures last.
 */
public final class ReResolutionThrottle {

    private static final Backoff MIN_INTERVALS = Backoff.ofSeconds(1, 5);

    /** The minimum interval doubles this often, so it reaches its maximum after 20 seconds. */
    private static final long DOUBLING_PERIOD_NANOS = 20 * SECOND / 3;

    /**
     * After this long without a failure, the next one counts as the first. It is longer than the interval between two
     * health checks of an ejected address.
     */
    private static final long FAILURE_WINDOW_NANOS = 10 * SECOND;

    private final RefreshLoop service;
    private final AddressCache addresses;
    private final RefreshContext context;
    private final Set<String> failedHosts = ConcurrentHashMap.newKeySet();
    private final AtomicBoolean queued = new AtomicBoolean();
    private long firstFailureNanos;
    private long lastFailureNanos = -2 * FAILURE_WINDOW_NANOS;
    private double jitter;

    public ReResolutionThrottle(RefreshLoop service, AddressCache addresses, RefreshContext context) {
        this.service = service;
        this.addresses = addresses;
        this.context = context;
    }

    /** Requests a new lookup of the service and of these hosts' addresses. Any thread may call this. */
    public void failed(Collection<String> hosts) {
        failedHosts.addAll(hosts);
        if (!queued.getAndSet(true)) {
            try {
                context.scheduler().execute(this::reResolve);
            } catch (Throwable noMemory) {
                queued.set(false);
                throw noMemory;
            }
        }
    }

    /**
     * Requests a new lookup because a call to this host is slow, though it has not failed. It must be called on the
     * scheduler.
     */
    public void stalled(String host) {
        service.requestReResolution(SECOND);
        addresses.requestReResolution(host, SECOND);
    }

    private void reResolve() {
        queued.set(false);
        long minIntervalNanos = minIntervalNanos(context.scheduler().nanoTime());
        service.requestReResolution(minIntervalNanos);
        for (Iterator<String> hosts = failedHosts.iterator(); hosts.hasNext(); ) {
            String host = hosts.next();
            hosts.remove();
            addresses.requestReResolution(host, minIntervalNanos);
        }
    }

    private long minIntervalNanos(long nowNanos) {
        boolean first = nowNanos - lastFailureNanos > FAILURE_WINDOW_NANOS;
        lastFailureNanos = nowNanos;
        if (first) {
            firstFailureNanos = nowNanos;
            // The jitter is drawn once per run of failures. If it were drawn for each failure, the shortest delay would
            // always win.
            jitter = 1 + context.random().nextDouble() / 5;
            return 0;
        }
        return (long) (jitter * MIN_INTERVALS.after((nowNanos - firstFailureNanos) / DOUBLING_PERIOD_NANOS));
    }
}
