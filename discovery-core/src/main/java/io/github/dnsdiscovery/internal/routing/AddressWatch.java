package io.github.dnsdiscovery.internal.routing;

import io.github.dnsdiscovery.internal.socket.Connector;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/**
 * Decides when an address with open connections is probed, and when it is dead. The pauses double, since MySQL counts
 * each unused connection toward {@code max_connect_errors} until the same host next logs in.
 */
final class AddressWatch {

    private static final long SILENCE = 3 * Probe.SECOND;
    private static final long LONGEST_PAUSE = 60 * Probe.SECOND;

    /** This many slow calls in a row each get a prompt probe, which is well under MySQL's default limit of 100. */
    private static final int MOST_PROMPT_PROBES = 30;

    private final Candidate candidate;
    private final HealthChecks checks;
    private final Consumer<Candidate> askDns;
    private Set<OpenConnection> known = Set.of();
    private long silentSince = -1;
    private long lastCheck = -LONGEST_PAUSE;
    private long pause;
    private int checksSinceLogin;
    private long leftAt = -1;
    private long nextDepartureProbe;

    AddressWatch(Candidate candidate, HealthChecks checks, Consumer<Candidate> askDns) {
        this.candidate = candidate;
        this.checks = checks;
        this.askDns = askDns;
    }

    /** Is called again and again, and starts the probes that are due. */
    boolean isDead(List<OpenConnection> connections, RouteTable table, long now) {
        long heard = connections.stream()
                .mapToLong(connection -> connection.lastHeard)
                .max()
                .orElse(-1);
        boolean departed =
                !table.isSelected(candidate.key()) && connections.stream().anyMatch(connection -> connection.draining);
        checksSinceLogin = known.containsAll(connections) ? checksSinceLogin : 0;
        known = Set.copyOf(connections);
        checkSilence(connections, heard, departed || table.keys().size() > 1, now);
        if (!departed || candidate.address().isUnresolved()) {
            leftAt = -1;
            return false;
        }
        Probe probe = checks.of(candidate);
        if (leftAt < 0) {
            // The idle connections close at once, and then there is nothing to probe for.
            leftAt = now;
            nextDepartureProbe = now + Probe.SECOND / 10;
        }
        boolean recentFailure = probe.failures > 0 && now - probe.ended < SILENCE;
        if (!probe.underWay && ((recentFailure && probe.failures == 1) || now >= nextDepartureProbe)) {
            checks.doubt(candidate, now);
            nextDepartureProbe = now + Math.min(LONGEST_PAUSE, Math.max(Probe.SECOND / 2, now - leftAt));
        }
        // A refusal comes at once. A server that only stopped listening gets as long as a silent one, and longer while
        // it replies.
        return recentFailure
                && probe.failures >= 2
                && now - Math.max(probe.failingSince, heard) >= 2 * Connector.TIMEOUT;
    }

    private void checkSilence(List<OpenConnection> connections, long heard, boolean worthAProbe, long now) {
        long newestStall = connections.stream()
                .mapToLong(connection -> Math.max(connection.waitingSince, heard))
                .filter(since -> since <= now - SILENCE)
                .max()
                .orElse(-1);
        if (newestStall < 0) {
            return;
        }
        if (newestStall > silentSince && checksSinceLogin < MOST_PROMPT_PROBES) {
            pause = 0;
        }
        silentSince = Math.max(silentSince, newestStall);
        if (now >= lastCheck + Math.max(pause, Probe.SECOND)) {
            lastCheck = now;
            pause = Math.min(Math.max(SILENCE, 2 * pause), LONGEST_PAUSE);
            checksSinceLogin++;
            askDns.accept(candidate);
            if (worthAProbe) {
                checks.doubt(candidate, now);
            }
        }
    }
}
