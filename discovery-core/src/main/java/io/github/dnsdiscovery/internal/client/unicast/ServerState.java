package io.github.dnsdiscovery.internal.client.unicast;

import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.Backoff;
import java.net.InetSocketAddress;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** What a client has learned about one of its servers. */
final class ServerState {
    private static final long FIRST_TIMEOUT = Duration.ofMillis(100).toNanos();
    private static final long SHORTEST_TIMEOUT = Duration.ofMillis(25).toNanos();
    private static final long LONGEST_TIMEOUT = Duration.ofSeconds(1).toNanos();
    private static final Backoff PROBE_BACKOFF = Backoff.ofSeconds(1, 30);
    private static final long EDNS_PAUSE = Duration.ofMinutes(10).toNanos();

    final InetSocketAddress address;
    final String label;
    private boolean down;
    private long lastHeard = Long.MIN_VALUE;
    private @Nullable Question lastAnswered;
    private long roundTrip = -1;
    private long deviation;
    private boolean lastWasResent;
    private long backedOffTimeout;
    private long nextProbe;
    private long unansweredProbes;
    private long ednsFrom;

    ServerState(InetSocketAddress address) {
        this.address = address;
        // With DNS off, a server is neither looked up nor asked.
        this.label = address.isUnresolved() ? address.getHostString() : Addresses.format(address);
    }

    /** Any reply shows that it is up, even an error. */
    void heard(long now) {
        down = false;
        lastHeard = now;
        nextProbe = 0;
        unansweredProbes = 0;
    }

    /** Smooths the round trip as TCP does (RFC 6298, 2). */
    void answered(Question question, long sinceFirstTry, boolean resent) {
        lastAnswered = question;
        if (!resent) {
            deviation = roundTrip < 0 ? sinceFirstTry / 2 : (3 * deviation + Math.abs(roundTrip - sinceFirstTry)) / 4;
            roundTrip = roundTrip < 0 ? sinceFirstTry : (7 * roundTrip + sinceFirstTry) / 8;
            backedOffTimeout = 0;
        } else if (roundTrip < 0 || lastWasResent) {
            // Tries share an id, so this is no sample (Karn's rule). Twice in a row is more likely delay than loss.
            backedOffTimeout = sinceFirstTry + sinceFirstTry / 4;
        }
        lastWasResent = resent;
    }

    /** How long to wait for a reply to the given try; it backs off exponentially. */
    long retransmitTimeout(int tries) {
        long first = roundTrip < 0
                ? FIRST_TIMEOUT
                : Math.max(SHORTEST_TIMEOUT, roundTrip + Math.max(4 * deviation, roundTrip / 2));
        return Math.min(Math.max(backedOffTimeout, first << Math.min(Math.max(tries - 1, 0), 6)), LONGEST_TIMEOUT);
    }

    /** A server that has replied to others meanwhile is up, and only stuck on one name. */
    void markDownIfSilentSince(long time) {
        if (lastHeard < time) {
            down = true;
        }
    }

    void markDown() {
        down = true;
    }

    boolean isDown() {
        return down;
    }

    /** Says whether a probe is due, and if so books the next one. */
    boolean claimProbe(long now) {
        if (!down || now < nextProbe) {
            return false;
        }
        nextProbe = now + PROBE_BACKOFF.after(unansweredProbes++);
        return true;
    }

    /** Not the question that it was silent about, if there is a choice: that name's own servers may be what is down. */
    Question probeQuestion(Question latest) {
        return lastAnswered != null ? lastAnswered : latest;
    }

    boolean takesEdns(long now) {
        return now >= ednsFrom;
    }

    void refusedEdns(long now) {
        ednsFrom = now + EDNS_PAUSE;
    }
}
