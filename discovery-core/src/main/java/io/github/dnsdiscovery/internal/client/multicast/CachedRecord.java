package io.github.dnsdiscovery.internal.client.multicast;

import static io.github.dnsdiscovery.internal.loop.Nanos.SECOND;

import java.util.random.RandomGenerator;
import org.xbill.DNS.Record;

/** A record as it was last heard on one link. */
final class CachedRecord {
    static final int FAR = 2;

    private static final int MAINTENANCE_QUERIES = 4;

    final Record record;
    final String link;
    long received;
    long expires;
    boolean byMulticast;
    boolean saidGoodbye;

    /** The number of the last message that held it. */
    long message;

    /** For an address, the least {@link Heard#distanceTo} so far. */
    int distance = FAR;

    private double jitter;
    private int maintenanceQueries;

    CachedRecord(Record record, String link) {
        this.record = record;
        this.link = link;
    }

    /** A reply to a one-shot query has a TTL of 10 seconds at most (RFC 6762, 6.7), which shortens no other. */
    void heard(long now, long ttl, boolean multicast, RandomGenerator random) {
        if (multicast || now + ttl * SECOND > expires) {
            received = now;
            expires = now + ttl * SECOND;
            byMulticast = multicast;
            saidGoodbye = false;
            maintenanceQueries = 0;
            jitter = random.nextDouble(0.02);
        }
    }

    /** RFC 6762, 10.1: it stays for a second, in which another responder may rescue it. */
    void goodbye(long now) {
        expires = Math.min(expires, now + SECOND);
        saidGoodbye = true;
    }

    /** RFC 6762, 5.2: at 80, 85, 90 and 95% of its life. */
    long nextMaintenance() {
        return saidGoodbye || maintenanceQueries >= MAINTENANCE_QUERIES
                ? Long.MAX_VALUE
                : received + (long) ((expires - received) * (0.8 + 0.05 * maintenanceQueries + jitter));
    }

    void askedAbout(long now) {
        while (nextMaintenance() <= now) {
            maintenanceQueries++;
        }
    }

    /** RFC 6762, 7.1: a responder need not repeat what has more than half its life left. */
    boolean isKnownAnswer(long now) {
        return byMulticast && !saidGoodbye && 2 * (expires - now) > expires - received;
    }

    Record withTimeLeft(long now) {
        return RecordCache.plain(record, (expires - now + SECOND - 1) / SECOND);
    }
}
