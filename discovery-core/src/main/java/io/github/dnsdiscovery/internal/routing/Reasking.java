package io.github.dnsdiscovery.internal.routing;

import io.github.dnsdiscovery.internal.address.AddressBook;
import io.github.dnsdiscovery.internal.refresh.RefreshContext;
import io.github.dnsdiscovery.internal.refresh.RefreshLoop;
import java.util.Collection;
import java.util.Iterator;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;

/** Asks DNS again when clients fail: at once, then at most every second, and every five while the failures last. */
final class Reasking {

    private static final long LAST_PAUSE = 5 * Probe.SECOND;

    /** Longer than the pause between two probes of an ejected address. */
    private static final long FAILURES_OVER_AFTER = 10 * Probe.SECOND;

    private final RefreshLoop service;
    private final AddressBook addresses;
    private final RefreshContext context;
    private final Set<String> suspects = ConcurrentHashMap.newKeySet();
    private final AtomicBoolean queued = new AtomicBoolean();
    private long firstFailure;
    private long lastFailure = -2 * FAILURES_OVER_AFTER;
    private double jitter;

    Reasking(RefreshLoop service, AddressBook addresses, RefreshContext context) {
        this.service = service;
        this.addresses = addresses;
        this.context = context;
    }

    /** For any thread. Asks for the service, and for the addresses of these hosts. */
    void failed(Collection<String> hosts) {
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
    void stalled(String host) {
        service.askAgain(Probe.SECOND);
        addresses.askAgain(host, Probe.SECOND);
    }

    private void askForSuspects() {
        queued.set(false);
        long pause = pause(context.scheduler().nanoTime());
        service.askAgain(pause);
        for (Iterator<String> hosts = suspects.iterator(); hosts.hasNext(); ) {
            String host = hosts.next();
            hosts.remove();
            addresses.askAgain(host, pause);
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
        return (long) (jitter * Math.min(LAST_PAUSE, Math.max(Probe.SECOND, (now - firstFailure) / 4)));
    }
}
