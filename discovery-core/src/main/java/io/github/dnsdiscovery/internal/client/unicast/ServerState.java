package io.github.dnsdiscovery.internal.client.unicast;

import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.Backoff;
import java.net.InetSocketAddress;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** What a client knows about one name server: whether it is up, its round-trip time, and whether it supports EDNS. */
final class ServerState {
    private static final long FIRST_TIMEOUT_NANOS = Duration.ofMillis(100).toNanos();
    private static final long MIN_TIMEOUT_NANOS = Duration.ofMillis(25).toNanos();
    private static final long MAX_TIMEOUT_NANOS = Duration.ofSeconds(1).toNanos();
    private static final Backoff PROBE_BACKOFF = Backoff.ofSeconds(1, 30);
    private static final long EDNS_PAUSE_NANOS = Duration.ofMinutes(10).toNanos();

    final InetSocketAddress address;
    final String label;
    private boolean down;
    private long lastReplyNanos = Long.MIN_VALUE;
    private @Nullable Question lastAnswered;
    private long roundTripNanos = -1;
    private long deviationNanos;
    private boolean lastWasResent;
    private long backedOffTimeoutNanos;
    private long nextProbeNanos;
    private long unansweredProbes;
    private long ednsFromNanos;

    ServerState(InetSocketAddress address) {
        this.address = address;
        // The address is unresolved if dns.enabled is false.
        this.label = address.isUnresolved() ? address.getHostString() : Addresses.format(address);
    }

    /** Marks the server as up. Any reply shows that, even an error. */
    void onReply(long nowNanos) {
        down = false;
        lastReplyNanos = nowNanos;
        nextProbeNanos = 0;
        unansweredProbes = 0;
    }

    /** Updates the smoothed round-trip time as TCP does (RFC 6298, 2). */
    void answered(Question question, long sinceFirstTryNanos, boolean resent) {
        lastAnswered = question;
        if (!resent) {
            if (roundTripNanos < 0) {
                deviationNanos = sinceFirstTryNanos / 2;
                roundTripNanos = sinceFirstTryNanos;
            } else {
                deviationNanos = (3 * deviationNanos + Math.abs(roundTripNanos - sinceFirstTryNanos)) / 4;
                roundTripNanos = (7 * roundTripNanos + sinceFirstTryNanos) / 8;
            }
            backedOffTimeoutNanos = 0;
        } else if (roundTripNanos < 0 || lastWasResent) {
            // The reply to a resent query gives no round-trip sample, since all tries have the same id (Karn's rule).
            // Two resends in a row suggest a slow server more than packet loss, so the timeout is raised.
            backedOffTimeoutNanos = sinceFirstTryNanos + sinceFirstTryNanos / 4;
        }
        lastWasResent = resent;
    }

    /** Returns how long to wait for a reply to the given try. The timeout doubles with each try. */
    long retransmitTimeout(int tries) {
        long first = roundTripNanos < 0
                ? FIRST_TIMEOUT_NANOS
                : Math.max(MIN_TIMEOUT_NANOS, roundTripNanos + Math.max(4 * deviationNanos, roundTripNanos / 2));
        return Math.min(
                Math.max(backedOffTimeoutNanos, first << Math.min(Math.max(tries - 1, 0), 6)), MAX_TIMEOUT_NANOS);
    }

    /**
     * Marks the server as down, unless it has replied to another query since that time and so is only stuck on one
     * name.
     */
    void markDownIfSilentSince(long timeNanos) {
        if (lastReplyNanos < timeNanos) {
            down = true;
        }
    }

    void markDown() {
        down = true;
    }

    boolean isDown() {
        return down;
    }

    /** Returns whether a probe is due, and if so schedules the next one. */
    boolean claimProbe(long nowNanos) {
        if (!down || nowNanos < nextProbeNanos) {
            return false;
        }
        nextProbeNanos = nowNanos + PROBE_BACKOFF.after(unansweredProbes++);
        return true;
    }

    /**
     * Prefers a question that the server has answered before. The latest one may have failed only because that name's
     * authoritative servers are down.
     */
    Question probeQuestion(Question latest) {
        return lastAnswered != null ? lastAnswered : latest;
    }

    boolean supportsEdns(long nowNanos) {
        return nowNanos >= ednsFromNanos;
    }

    void refusedEdns(long nowNanos) {
        ednsFromNanos = nowNanos + EDNS_PAUSE_NANOS;
    }
}
