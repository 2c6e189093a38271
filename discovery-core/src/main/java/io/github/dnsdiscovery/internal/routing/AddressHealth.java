package io.github.dnsdiscovery.internal.routing;

import io.github.dnsdiscovery.internal.loop.Backoff;
import io.github.dnsdiscovery.internal.socket.Connector;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * All that is known of one address, which goes when the address has left DNS and has no connection. Evidence comes under
 * the {@link HealthBook}'s lock, and any thread may read.
 */
final class AddressHealth {

    static final long NEVER = Long.MAX_VALUE;
    static final long SECOND = 1_000_000_000L;

    /** An address that stays well this long starts again with the shortest pauses. */
    private static final long FORGIVEN_AFTER = 60 * SECOND;

    private static final Backoff SICK_PAUSES = Backoff.ofSeconds(5, 300);

    /** Behind a proxy no direct connection succeeds, so there a pause must do. */
    private static final Backoff BLIND_PAUSES = Backoff.ofSeconds(10, 320);

    enum Evidence {
        CONNECTED,
        REFUSED,
        /** A client's connect timed out or had no route. */
        CONNECT_UNANSWERED,
        PROBE_UNANSWERED,
        /** A word came on an open connection. */
        HEARD,
        CALL_SERVED,
        CALL_FAILED,
        /** The failed calls have reached {@code eject-after}. */
        CALLS_KEEP_FAILING,
        /** A sick address has been given its one call. */
        ON_TRIAL,
        /** Its pause is over, and nothing else can show whether it is well. */
        PARDONED
    }

    /** The address as DNS last listed it. */
    volatile Candidate candidate;

    final Set<OpenConnection> connections = ConcurrentHashMap.newKeySet();
    final ProbeSchedule probes = new ProbeSchedule();
    volatile Health state = Health.WELL;
    volatile long ejectedAt = -FORGIVEN_AFTER;
    volatile long lastHeard = -1;

    /** Where {@code failover-after} counts from. A pardon does not end the trouble. */
    volatile long troubledSince = NEVER;

    /** When the first of the probes in a row began that got no answer, with nothing heard since. */
    volatile long silentSince = NEVER;

    volatile int failedCalls;

    /** When it is given another chance, if no probe can give it one. */
    volatile long pauseEnds;

    private int pauses;
    private long lastEvidence = -FORGIVEN_AFTER;
    String reason = "";

    AddressHealth(Candidate candidate) {
        this.candidate = candidate;
    }

    /** The one place where the state changes. {@code began} is when the connect, probe or call began. */
    void observe(Evidence evidence, long began, long now) {
        if (state == Health.WELL && now - lastEvidence >= FORGIVEN_AFTER) {
            troubledSince = NEVER;
            pauses = 0;
            probes.forgive();
        }
        boolean heard = lastHeard > began;
        boolean wasOut = state.isOutOfReach();
        boolean wasSilent = silentSince != NEVER && lastHeard <= silentSince;
        Health next = switch (evidence) {
            // What began before an ejection proves nothing.
            case CONNECTED -> state.isOutOfReach() && began >= ejectedAt ? Health.WELL : state;
            case CALL_SERVED -> began >= ejectedAt ? Health.WELL : state;
            case REFUSED -> Health.REFUSING;
            case CONNECT_UNANSWERED -> heard ? Health.CROWDED : state == Health.DEAD ? Health.DEAD : Health.IN_DOUBT;
            case PROBE_UNANSWERED ->
                heard
                        ? Health.CROWDED
                        : wasSilent && now - silentSince >= 2 * Connector.TIMEOUT ? Health.DEAD : Health.IN_DOUBT;
            case HEARD -> state.isSilent() ? Health.CROWDED : state;
            case CALLS_KEEP_FAILING -> state == Health.WELL ? Health.SICK : state;
            case CALL_FAILED, ON_TRIAL -> state;
            case PARDONED -> Health.WELL;
        };
        silentSince = !next.isSilent()
                ? NEVER
                : wasSilent ? silentSince : evidence == Evidence.PROBE_UNANSWERED ? began : NEVER;
        keepCount(evidence, next, now);
        ejectedAt = state == Health.WELL && next != state ? now : ejectedAt;
        state = next;
        lastEvidence = evidence == Evidence.CONNECTED && !wasOut ? lastEvidence : now;
    }

    private void keepCount(Evidence evidence, Health next, long now) {
        boolean served = evidence == Evidence.CALL_SERVED;
        if (next == Health.WELL && (served || (evidence == Evidence.CONNECTED && state != next))) {
            failedCalls = served ? 0 : failedCalls;
            pauses = 0;
            troubledSince = NEVER;
        } else if (next != Health.WELL || evidence == Evidence.CALL_FAILED) {
            troubledSince = Math.min(troubledSince, now);
        }
        if (evidence == Evidence.CALL_FAILED) {
            failedCalls = Math.min(failedCalls, Integer.MAX_VALUE - 1) + 1;
        } else if (next == Health.SICK && (state != next || evidence == Evidence.ON_TRIAL)) {
            pauseEnds = now + SICK_PAUSES.after(pauses++);
        } else if (next.isOutOfReach() && !state.isOutOfReach()) {
            pauseEnds = now + BLIND_PAUSES.after(pauses++);
        }
    }

    /** Until when its trouble is too recent to give its calls to a later priority, or to cut them. */
    long graceEnds(long failoverAfter) {
        long since = state.isSilent() ? Math.max(troubledSince, lastHeard) : troubledSince;
        return failoverAfter == 0 ? 0 : since == NEVER ? NEVER : since + failoverAfter;
    }
}
