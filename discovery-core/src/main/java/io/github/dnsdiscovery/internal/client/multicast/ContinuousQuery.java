package io.github.dnsdiscovery.internal.client.multicast;

import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.dns.Wire;
import java.time.Duration;
import java.util.List;
import java.util.random.RandomGenerator;
import org.xbill.DNS.Message;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/** One question that a service keeps asking from the shared port, at the pace of RFC 6762, 5.2. */
final class ContinuousQuery {
    private static final long MILLISECOND = 1_000_000;
    private static final long FIRST_INTERVAL = Duration.ofSeconds(1).toNanos();
    private static final long LAST_INTERVAL = Duration.ofHours(1).toNanos();
    private static final int KNOWN_ANSWER_BYTES = 1200;

    final Question question;
    final long since;
    private long interval = FIRST_INTERVAL;
    private long nextInSeries;
    private long notBefore;
    private boolean answered;

    ContinuousQuery(Question question, long now, RandomGenerator random) {
        this.question = question;
        this.since = now;
        // Hosts that start together must not ask together.
        this.nextInSeries = now + random.nextLong(20 * MILLISECOND, 120 * MILLISECOND);
    }

    /** Only a browse goes on once it is answered, since only it can have more responders. */
    void setAnswered(boolean isAnswered) {
        if (answered && !isAnswered) {
            interval = FIRST_INTERVAL;
            nextInSeries = notBefore;
        }
        answered = isAnswered && question.type() != Type.PTR;
    }

    long nextDue(RecordCache cache) {
        long due = answered ? Long.MAX_VALUE : nextInSeries;
        for (CachedRecord cached : cache.of(question)) {
            due = Math.min(due, cached.nextMaintenance());
        }
        return Math.max(due, notBefore);
    }

    /** Says whether a record is about to expire that only a one-shot query has ever fetched. */
    boolean send(List<MulticastLink> links, RecordCache cache, long now) {
        notBefore = now + FIRST_INTERVAL;
        if (now >= nextInSeries) {
            nextInSeries = now + interval;
            interval = Math.min(2 * interval, LAST_INTERVAL);
        }
        boolean needsOneShot = false;
        for (CachedRecord cached : cache.of(question)) {
            needsOneShot |= !cached.byMulticast && cached.nextMaintenance() <= now;
            cached.askedAbout(now);
        }
        for (MulticastLink link : links) {
            link.sendFromSharedPort(withKnownAnswers(link.zoneId(), cache, now).toWire());
        }
        return needsOneShot;
    }

    private Message withKnownAnswers(String link, RecordCache cache, long now) {
        Message query = Wire.query(0, question);
        int room = KNOWN_ANSWER_BYTES;
        for (CachedRecord cached : cache.of(question)) {
            if (question.type() == Type.PTR && cached.link.equals(link) && cached.isKnownAnswer(now)) {
                Record known = cached.withTimeLeft(now);
                room -= known.toWire(Section.ANSWER).length;
                if (room >= 0) {
                    query.addRecord(known, Section.ANSWER);
                }
            }
        }
        return query;
    }
}
