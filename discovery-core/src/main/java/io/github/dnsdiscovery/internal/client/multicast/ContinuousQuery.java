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

/** One question that is asked again and again from the shared port, at the pace of RFC 6762, 5.2. */
final class ContinuousQuery {
    private static final long FIRST_INTERVAL = Duration.ofSeconds(1).toNanos();
    private static final Backoff INTERVALS =
            new Backoff(FIRST_INTERVAL, Duration.ofHours(1).toNanos());
    private static final int KNOWN_ANSWER_BYTES = 1200;

    /** Our own query comes back to us within this time, and services that ask within it ask together. */
    private static final long MOMENT = 100 * MILLISECOND;

    final Question question;

    private final Map<MulticastLink, Long> askedByOthers = new HashMap<>();
    private final Map<MulticastLink, Long> lastOneShots = new HashMap<>();
    private long sentInSeries;
    private long nextInSeries;
    private long notBefore;
    private boolean answered;

    ContinuousQuery(Question question, long now, RandomGenerator random) {
        this.question = question;

        // Hosts that start together must not ask together.
        this.nextInSeries = now + random.nextLong(20 * MILLISECOND, 120 * MILLISECOND);
    }

    /** Only a browse goes on once it is answered, since only it can have more responders. */
    void setAnswered(boolean isAnswered) {
        if (answered && !isAnswered) {
            restart();
        }
        answered = isAnswered && question.type() != Type.PTR;
    }

    void restart() {
        answered = false;
        sentInSeries = 0;
        nextInSeries = notBefore;
    }

    boolean hasBeenSent() {
        return notBefore != 0;
    }

    boolean takeOneShot(MulticastLink link, long now) {
        lastOneShots.values().removeIf(sent -> now - sent >= MOMENT);
        return lastOneShots.putIfAbsent(link, now) == null;
    }

    /** RFC 6762, 7.3: another host's query stands for ours, unless it keeps responders from saying what we lack. */
    void overheard(List<Record> theirKnownAnswers, MulticastLink link, RecordCache cache, long now) {
        Set<Record> known = cache.of(question, link.zoneId()::equals).stream()
                .filter(cached -> cached.isKnownAnswer(now))
                .map(cached -> cached.record)
                .collect(Collectors.toSet());
        boolean ourOwn = hasBeenSent() && now - (notBefore - FIRST_INTERVAL) < MOMENT;
        if (!ourOwn
                && theirKnownAnswers.stream()
                        .filter(record -> question.equals(new Question(record.getName(), record.getType())))
                        .allMatch(record -> known.contains(RecordCache.plain(record, 0)))) {
            askedByOthers.put(link, now);
        }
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
            nextInSeries = now + INTERVALS.after(sentInSeries++);
        }
        boolean needsOneShot = false;
        for (CachedRecord cached : cache.of(question)) {
            needsOneShot |= !cached.byMulticast && cached.nextMaintenance() <= now;
            cached.askedAbout(now);
        }
        for (MulticastLink link : links) {
            Long other = askedByOthers.get(link);
            if (other == null || now - other > FIRST_INTERVAL) {
                link.sendFromSharedPort(
                        withKnownAnswers(link.zoneId(), cache, now).toWire());
            }
        }
        askedByOthers.clear();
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
