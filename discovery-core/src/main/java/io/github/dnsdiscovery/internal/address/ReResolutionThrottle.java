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

/** Asks DNS again when clients fail: at once, then at most every second, and every five while the failures last. */
public final class ReResolutionThrottle {

    private static final Backoff PAUSES = Backoff.ofSeconds(1, 5);

    /** The pause doubles this often, and so is at its longest after 20 s. */
    private static final long STEP = 20 * SECOND / 3;

    /** Longer than the pause between two probes of an ejected address. */
    private static final long FAILURES_OVER_AFTER = 10 * SECOND;

    private final RefreshLoop service;
    private final AddressCache addresses;
    private final RefreshContext context;
    private final Set<String> suspects = ConcurrentHashMap.newKeySet();
    private final AtomicBoolean queued = new AtomicBoolean();
    private long firstFailure;
    private long lastFailure = -2 * FAILURES_OVER_AFTER;
    private double jitter;

    public ReResolutionThrottle(RefreshLoop service, AddressCache addresses, RefreshContext context) {
        this.service = service;
        this.addresses = addresses;
        this.context = context;
    }

    /** For any thread. Asks for the service, and for the addresses of these hosts. */
    public void failed(Collection<String> hosts) {
        suspects.addAll(hosts);
        if (!queued.getAndSet(true)) {
            try {
                context.scheduler().execute(this::askForSuspects);
            } catch (Throwable noMemory) {
                queued.set(false);
                throw noMemory;
            }
        }
    }

    /** On the scheduler, for a call that is only slow so far. */
    public void stalled(String host) {
        service.requestReResolution(SECOND);
        addresses.requestReResolution(host, SECOND);
    }

    private void askForSuspects() {
        queued.set(false);
        long pause = pause(context.scheduler().nanoTime());
        service.requestReResolution(pause);
        for (Iterator<String> hosts = suspects.iterator(); hosts.hasNext(); ) {
            String host = hosts.next();
            hosts.remove();
            addresses.requestReResolution(host, pause);
        }
    }

    private long pause(long now) {
        boolean first = now - lastFailure > FAILURES_OVER_AFTER;
        lastFailure = now;
        if (first) {
            firstFailure = now;
            // Drawn once: of many draws the shortest would always win.
            jitter = 1 + context.random().nextDouble() / 5;
            return 0;
        }
        return (long) (jitter * PAUSES.after((now - firstFailure) / STEP));
    }
}
