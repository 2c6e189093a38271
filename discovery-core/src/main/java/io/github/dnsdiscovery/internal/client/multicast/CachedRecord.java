package io.github.dnsdiscovery.internal.client.multicast;

import static io.github.dnsdiscovery.internal.loop.Nanos.SECOND;

import java.util.random.RandomGenerator;
import org.xbill.DNS.Record;

/** A multicast record as it was last received on one link. */
final class CachedRecord {
    static final int FAR = 2;

    private static final int MAINTENANCE_QUERIES = 4;

    final Record record;
    final String link;
    long receivedNanos;
    long expiresNanos;
    boolean byMulticast;
    boolean goodbyeReceived;

    /** The sequence number of the last message that contained the record. */
    long message;

    /** For an address record, the lowest {@link MessageSource#distanceTo} so far. */
    int distance = FAR;

    private double jitter;
    private int maintenanceQueries;

    CachedRecord(Record record, String link) {
        this.record = record;
        this.link = link;
    }

    /**
     * Renews the record. A reply to a one-shot query has a TTL of at most 10 seconds (RFC 6762, 6.7), so it never
     * shortens the remaining lifetime.
     */
    void renew(long nowNanos, long ttl, boolean multicast, RandomGenerator random) {
        if (multicast || nowNanos + ttl * SECOND > expiresNanos) {
            receivedNanos = nowNanos;
            expiresNanos = nowNanos + ttl * SECOND;
            byMulticast = multicast;
            goodbyeReceived = false;
            maintenanceQueries = 0;
            jitter = random.nextDouble(0.02);
        }
    }

    /**
     * After a goodbye packet the record stays for a second, in which another responder may announce it again (RFC 6762,
     * 10.1).
     */
    void goodbye(long nowNanos) {
        expiresNanos = Math.min(expiresNanos, nowNanos + SECOND);
        goodbyeReceived = true;
    }

    /** Returns when to ask for the record again: at 80, 85, 90 and 95% of its TTL (RFC 6762, 5.2). */
    long nextMaintenance() {
        return goodbyeReceived || maintenanceQueries >= MAINTENANCE_QUERIES
                ? Long.MAX_VALUE
                : receivedNanos + (long) ((expiresNanos - receivedNanos) * (0.8 + 0.05 * maintenanceQueries + jitter));
    }

    void markQueried(long nowNanos) {
        while (nextMaintenance() <= nowNanos) {
            maintenanceQueries++;
        }
    }

    /**
     * Returns whether a query may list the record as a known answer, which needs more than half of its TTL to be left
     * (RFC 6762, 7.1).
     */
    boolean isKnownAnswer(long nowNanos) {
        return byMulticast && !goodbyeReceived && 2 * (expiresNanos - nowNanos) > expiresNanos - receivedNanos;
    }

    Record withTimeLeft(long nowNanos) {
        return RecordCache.plain(record, (expiresNanos - nowNanos + SECOND - 1) / SECOND);
    }
}
