package io.github.dnsdiscovery.internal.client.multicast;

import static io.github.dnsdiscovery.internal.loop.Nanos.MILLISECOND;

import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.dns.Wire;
import io.github.dnsdiscovery.internal.loop.Backoff;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import org.xbill.DNS.Message;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/** One question that is repeated from the shared port at growing intervals (RFC 6762, 5.2). */
final class ContinuousQuery {
    private static final long FIRST_INTERVAL_NANOS = Duration.ofSeconds(1).toNanos();
    private static final Backoff INTERVALS =
            new Backoff(FIRST_INTERVAL_NANOS, Duration.ofHours(1).toNanos());
    private static final int KNOWN_ANSWER_BYTES = 1200;

    /** Our own query is looped back within this time, and services that ask within this time share one query. */
    private static final long COALESCE_NANOS = 100 * MILLISECOND;

    final Question question;

    private final Map<MulticastLink, Long> askedByOthers = new HashMap<>();
    private final Map<MulticastLink, Long> lastOneShots = new HashMap<>();
    private long sentInSeries;
    private long nextInSeriesNanos;
    private long notBeforeNanos;
    private boolean answered;

    ContinuousQuery(Question question, long nowNanos, RandomGenerator random) {
        this.question = question;

        // The random delay keeps machines that start together from asking at the same time.
        this.nextInSeriesNanos = nowNanos + random.nextLong(20 * MILLISECOND, 120 * MILLISECOND);
    }

    /** An answered question is not repeated, except for a PTR query, which further responders may still answer. */
    void setAnswered(boolean isAnswered) {
        if (answered && !isAnswered) {
            restart();
        }
        answered = isAnswered && question.type() != Type.PTR;
    }

    void restart() {
        answered = false;
        sentInSeries = 0;
        nextInSeriesNanos = notBeforeNanos;
    }

    boolean hasBeenSent() {
        return notBeforeNanos != 0;
    }

    boolean takeOneShot(MulticastLink link, long nowNanos) {
        lastOneShots.values().removeIf(sent -> nowNanos - sent >= COALESCE_NANOS);
        return lastOneShots.putIfAbsent(link, nowNanos) == null;
    }

    /**
     * Notes another machine's query for the same question, which suppresses ours (RFC 6762, 7.3). It does not if it
     * lists a known answer that we lack, since responders would leave that record out.
     */
    void onForeignQuery(List<Record> theirKnownAnswers, MulticastLink link, RecordCache cache, long nowNanos) {
        Set<Record> known = cache.of(question, link.zoneId()::equals).stream()
                .filter(cached -> cached.isKnownAnswer(nowNanos))
                .map(cached -> cached.record)
                .collect(Collectors.toSet());
        boolean ourOwn = hasBeenSent() && nowNanos - (notBeforeNanos - FIRST_INTERVAL_NANOS) < COALESCE_NANOS;
        if (!ourOwn
                && theirKnownAnswers.stream()
                        .filter(record -> question.equals(new Question(record.getName(), record.getType())))
                        .allMatch(record -> known.contains(RecordCache.plain(record, 0)))) {
            askedByOthers.put(link, nowNanos);
        }
    }

    long nextDue(RecordCache cache) {
        long due = answered ? Long.MAX_VALUE : nextInSeriesNanos;
        for (CachedRecord cached : cache.of(question)) {
            due = Math.min(due, cached.nextMaintenance());
        }
        return Math.max(due, notBeforeNanos);
    }

    /**
     * Sends the query. Returns whether a one-shot query is needed too, because a record that only such a query has ever
     * returned is about to expire.
     */
    boolean send(List<MulticastLink> links, RecordCache cache, long nowNanos) {
        notBeforeNanos = nowNanos + FIRST_INTERVAL_NANOS;
        if (nowNanos >= nextInSeriesNanos) {
            nextInSeriesNanos = nowNanos + INTERVALS.after(sentInSeries++);
        }
        boolean needsOneShot = false;
        for (CachedRecord cached : cache.of(question)) {
            if (!cached.byMulticast && cached.nextMaintenance() <= nowNanos) {
                needsOneShot = true;
            }
            cached.markQueried(nowNanos);
        }
        for (MulticastLink link : links) {
            Long other = askedByOthers.get(link);
            if (other == null || nowNanos - other > FIRST_INTERVAL_NANOS) {
                link.sendFromSharedPort(
                        withKnownAnswers(link.zoneId(), cache, nowNanos).toWire());
            }
        }
        askedByOthers.clear();
        return needsOneShot;
    }

    private Message withKnownAnswers(String link, RecordCache cache, long nowNanos) {
        Message query = Wire.query(0, question);
        int room = KNOWN_ANSWER_BYTES;
        for (CachedRecord cached : cache.of(question)) {
            if (question.type() == Type.PTR && cached.link.equals(link) && cached.isKnownAnswer(nowNanos)) {
                Record known = cached.withTimeLeft(nowNanos);
                room -= known.toWire(Section.ANSWER).length;
                if (room >= 0) {
                    query.addRecord(known, Section.ANSWER);
                }
            }
        }
        return query;
    }
}
