package io.github.dnsdiscovery.simulation;

import io.github.dnsdiscovery.internal.loop.Scheduler;
import java.io.IOException;
import java.net.ConnectException;
import java.net.NoRouteToHostException;
import java.net.SocketTimeoutException;
import java.util.Optional;
import java.util.function.Consumer;

/** One machine of the health simulation, and what has passed between it and the application. */
final class SimulatedServer {

    static final long SECOND = 1_000_000_000L;
    static final long LONG_AGO = -1000 * SECOND;
    private static final long ROUND_TRIP = 1_000_000;

    enum Mode {
        UP,
        /** It has stopped listening, and finishes its calls. */
        STOPPING,
        /** Its process has gone, and its kernel resets everything. */
        DOWN,
        DROPS_SYNS,
        SILENT,
        NO_ROUTE,
        /** Its kernel takes connections, and nothing reads them. */
        HANGS,
        FAILS_CALLS
    }

    final int number;
    private final Scheduler clock;
    Mode mode = Mode.UP;
    long modeSinceNanos;

    /** Grows when it forgets its connections, by a crash or a reboot. */
    int bootCount;

    long lastDataNanos = LONG_AGO;
    long lastConnectNanos = LONG_AGO;
    long lastRefusalNanos = LONG_AGO;
    long lastFailureNanos = LONG_AGO;
    long lastClientFailureNanos = LONG_AGO;

    /** When the first of its present failures was seen; -1 if the last connect succeeded. */
    long failingSinceNanos = -1;

    /** Whether just one connect has succeeded since one got no answer. */
    boolean hasJustRecovered;

    int unansweredProbes;
    int probesSinceLogin;
    long lastProbeSuccessNanos = LONG_AGO;

    SimulatedServer(int number, Scheduler clock) {
        this.number = number;
        this.clock = clock;
    }

    String address() {
        return "192.0.2." + number;
    }

    void become(Mode next) {
        // Half of the machines that were silent have rebooted.
        boolean rebooted = !answersPackets() && next != mode && number % 2 == 0;
        bootCount += next == Mode.DOWN || rebooted ? 1 : 0;
        modeSinceNanos = next == mode ? modeSinceNanos : clock.nanoTime();
        mode = next;
    }

    boolean answersPackets() {
        return mode != Mode.SILENT && mode != Mode.NO_ROUTE;
    }

    boolean answersCalls() {
        return answersPackets() && mode != Mode.HANGS;
    }

    /** Sends a SYN each second, until one is answered or the time is up. */
    void connect(long timeout, Consumer<Optional<IOException>> result) {
        if (timeout <= 0) {
            result.accept(Optional.of(new SocketTimeoutException("Connect timed out")));
        } else if (mode == Mode.SILENT || mode == Mode.DROPS_SYNS) {
            clock.schedule(Math.min(SECOND, timeout), () -> connect(timeout - SECOND, result));
        } else {
            Optional<IOException> outcome = mode == Mode.NO_ROUTE
                    ? Optional.of(new NoRouteToHostException())
                    : mode == Mode.STOPPING || mode == Mode.DOWN
                            ? Optional.of(new ConnectException("Connection refused"))
                            : Optional.empty();
            clock.schedule(ROUND_TRIP, () -> result.accept(outcome));
        }
    }

    /** Notes an outcome that the router gets to know. */
    void recordConnect(Optional<IOException> failure) {
        long now = clock.nanoTime();
        if (failure.isEmpty()) {
            hasJustRecovered = failingSinceNanos >= 0 && lastFailureNanos > lastRefusalNanos;
            lastConnectNanos = now;
            failingSinceNanos = -1;
        } else {
            lastFailureNanos = now;
            lastRefusalNanos = failure.get() instanceof ConnectException ? now : lastRefusalNanos;
            failingSinceNanos = failingSinceNanos < 0 ? now : failingSinceNanos;
        }
    }

    @Override
    public String toString() {
        return address() + " (" + mode + ")";
    }
}
