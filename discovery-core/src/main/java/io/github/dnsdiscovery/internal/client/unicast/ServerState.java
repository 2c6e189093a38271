package io.github.dnsdiscovery.internal.client.unicast;

import java.net.InetSocketAddress;
import java.time.Duration;

/** What a client has learned about one of its servers. */
final class ServerState {

    private static final long FIRST_RESEND = Duration.ofMillis(100).toNanos();
    private static final long QUICKEST_RESEND = Duration.ofMillis(25).toNanos();
    private static final long SLOWEST_RESEND = Duration.ofSeconds(1).toNanos();
    private static final long FIRST_PROBE_PAUSE = Duration.ofSeconds(1).toNanos();
    private static final long LAST_PROBE_PAUSE = Duration.ofSeconds(30).toNanos();
    private static final long EDNS_PAUSE = Duration.ofMinutes(10).toNanos();

    /** A slow server is only suspect: it may be the only one with a private zone, so it still gets a say. */
    private enum Health {
        GOOD,
        SUSPECT,
        DOWN
    }

    final InetSocketAddress address;
    private Health health = Health.GOOD;
    private long roundTrip = -1;
    private long deviation;
    private long nextProbe;
    private long probePause = FIRST_PROBE_PAUSE;
    private long ednsFrom;

    ServerState(InetSocketAddress address) {
        this.address = address;
    }

    /** Smooths the round trip as TCP does (RFC 6298, 2). */
    void answered(long elapsed) {
        deviation = roundTrip < 0 ? elapsed / 2 : (3 * deviation + Math.abs(roundTrip - elapsed)) / 4;
        roundTrip = roundTrip < 0 ? elapsed : (7 * roundTrip + elapsed) / 8;
        health = Health.GOOD;
        nextProbe = 0;
        probePause = FIRST_PROBE_PAUSE;
    }

    /** How long to wait for a reply to the given try; it backs off exponentially. */
    long retransmitTimeout(int tries) {
        long first = roundTrip < 0
                ? FIRST_RESEND
                : Math.max(QUICKEST_RESEND, roundTrip + Math.max(4 * deviation, roundTrip / 2));
        return Math.min(first << Math.min(Math.max(tries - 1, 0), 6), SLOWEST_RESEND);
    }

    void markSuspect() {
        if (health == Health.GOOD) {
            health = Health.SUSPECT;
        }
    }

    void markDown() {
        health = Health.DOWN;
    }

    boolean isGood() {
        return health == Health.GOOD;
    }

    boolean isDown() {
        return health == Health.DOWN;
    }

    /** Says whether a probe is due, and if so books the next one. */
    boolean claimProbe(long now) {
        if (isGood() || now < nextProbe) {
            return false;
        }
        nextProbe = now + probePause;
        probePause = Math.min(2 * probePause, LAST_PROBE_PAUSE);
        return true;
    }

    boolean takesEdns(long now) {
        return now >= ednsFrom;
    }

    void refusedEdns(long now) {
        ednsFrom = now + EDNS_PAUSE;
    }
}
