package io.github.dnsdiscovery.internal.routing;

import io.github.dnsdiscovery.internal.loop.Scheduler;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Ejects the addresses that take connections and fail their calls, which no probe can see. Any thread may report. */
final class Outliers {
    private static final long FIRST_PAUSE = 5 * Probe.SECOND;
    private static final long LONGEST_PAUSE = 300 * Probe.SECOND;

    /** A client that draws from a list never takes the trial call, and gets the address back on probation. */
    private static final long OFFER = Probe.SECOND;

    private static final class Outlier {
        int failures;
        /** Zero until it is ejected. */
        long pause;

        boolean out;
        /** The call whose outcome decides. The others were sent before the ejection. */
        @Nullable
        CallRoute trial;
        /** Tells a timer that it has been overtaken. */
        int round;
    }

    private final int ejectAfter;
    private final Ejections ejections;
    private final Scheduler scheduler;
    private final Map<String, Outlier> failing = new ConcurrentHashMap<>();
    private final Set<String> offered = ConcurrentHashMap.newKeySet();

    Outliers(int ejectAfter, Ejections ejections, Scheduler scheduler) {
        this.ejectAfter = ejectAfter;
        this.ejections = ejections;
        this.scheduler = scheduler;
    }

    void served(CallRoute call) {
        String key = call.candidate.key();
        if (failing.containsKey(key)) {
            synchronized (this) {
                Outlier outlier = failing.get(key);
                if (outlier != null && (!outlier.out || call.equals(outlier.trial))) {
                    failing.remove(key);
                    ejections.restoreOutlier(key);
                }
            }
        }
    }

    synchronized void failed(CallRoute call) {
        if (ejectAfter == 0) {
            return;
        }
        RouteTable table = ejections.table();
        failing.keySet().retainAll(table.keys());
        String key = call.candidate.key();
        Outlier outlier = failing.computeIfAbsent(key, absent -> new Outlier());
        if (outlier.out) {
            if (call.equals(outlier.trial)) {
                pause(key, outlier);
            }
            return;
        }
        outlier.failures = Math.min(ejectAfter - 1, outlier.failures) + 1;
        if (outlier.failures == ejectAfter && ejections.ejectOutlier(key, ejectAfter + " calls in a row failed")) {
            pause(key, outlier);
        }
    }

    /** The one call that an address gets after its pause, if it would be selected were it well. */
    @Nullable
    CallRoute trial(RouteTable table, Function<Candidate, CallRoute> newCall) {
        if (offered.isEmpty() || table.selected.isEmpty()) {
            return null;
        }
        synchronized (this) {
            for (String key : offered) {
                Outlier outlier = failing.get(key);
                for (Candidate candidate : table.at(key)) {
                    if (outlier != null
                            && outlier.out
                            && !ejections.takesNoConnection(key)
                            && candidate.endpoint().priority()
                                    <= table.selected.get(0).endpoint().priority()) {
                        offered.remove(key);
                        outlier.trial = newCall.apply(candidate);
                        // In case that it is never reported.
                        later(outlier.pause, key, outlier, () -> offer(key, outlier));
                        return outlier.trial;
                    }
                }
            }
        }
        return null;
    }

    private void pause(String key, Outlier outlier) {
        offered.remove(key);
        outlier.out = true;
        outlier.trial = null;
        outlier.pause = Math.min(LONGEST_PAUSE, Math.max(FIRST_PAUSE, 2 * outlier.pause));
        later(outlier.pause, key, outlier, () -> offer(key, outlier));
    }

    private void offer(String key, Outlier outlier) {
        offered.add(key);
        later(OFFER, key, outlier, () -> {
            offered.remove(key);
            outlier.out = false;
            ejections.restoreOutlier(key);
        });
    }

    private void later(long delay, String key, Outlier outlier, Runnable step) {
        int round = ++outlier.round;
        long due = scheduler.nanoTime() + delay;
        scheduler.execute(() -> scheduler.schedule(Math.max(0, due - scheduler.nanoTime()), () -> {
            synchronized (this) {
                if (!outlier.equals(failing.get(key))) {
                    offered.remove(key);
                } else if (outlier.round == round) {
                    step.run();
                }
            }
        }));
    }
}
