package io.github.dnsdiscovery.internal.client.multicast;

import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.Limits;
import io.github.dnsdiscovery.internal.dns.Question;
import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.PTRRecord;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/** What responders have said, by the rules of RFC 6762, 10. They volunteer the records that we would ask for next. */
final class RecordCache {
    private static final int CACHE_FLUSH_BIT = 0x8000;
    private static final Set<Integer> WANTED = Set.of(Type.PTR, Type.SRV, Type.TXT, Type.A, Type.AAAA);
    private static final int MOST_RECORDS = 10 * Limits.RECORDS_PER_ANSWER;
    private static final long FLUSH_AGE = Duration.ofSeconds(1).toNanos();

    private record Key(Record record, String link) {}

    private final RandomGenerator random;
    private final Predicate<Question> isAsked;
    private final Runnable askedChanged;
    private final Map<Question, Map<Key, CachedRecord>> sets = new HashMap<>();
    private final Set<Question> withdrawn = new HashSet<>();
    private int count;
    private long nextExpiry = Long.MAX_VALUE;

    RecordCache(RandomGenerator random, Predicate<Question> isAsked, Runnable askedChanged) {
        this.random = random;
        this.isAsked = isAsked;
        this.askedChanged = askedChanged;
    }

    void add(Message reply, String link, boolean byMulticast, long now) {
        List<Record> records = new ArrayList<>(reply.getSection(Section.ANSWER));
        records.addAll(reply.getSection(Section.ADDITIONAL));
        Set<Question> flushed = new HashSet<>();
        for (Record record : records) {
            if ((record.getDClass() & ~CACHE_FLUSH_BIT) == DClass.IN && WANTED.contains(record.getType())) {
                Question question = new Question(record.getName(), record.getType());
                add(question, new Key(plain(record, Answer.ttlOf(record)), link), byMulticast, now);
                if (byMulticast && record.getDClass() != DClass.IN && record.getTTL() > 0) {
                    flushed.add(question);
                }
            }
        }
        // The rest of a set may have come in another packet of the same second.
        flushed.forEach(question -> remove(question, old -> old.link.equals(link) && now - old.received > FLUSH_AGE));
    }

    private void add(Question question, Key key, boolean byMulticast, long now) {
        CachedRecord cached = sets.getOrDefault(question, Map.of()).get(key);
        long ttl = key.record().getTTL();
        if (cached == null) {
            // Other people's records cannot crowd out those that were asked for.
            if (ttl == 0 || count >= (isAsked.test(question) ? 2 : 1) * MOST_RECORDS) {
                return;
            }
            cached = new CachedRecord(key.record(), key.link());
            sets.computeIfAbsent(question, absent -> new LinkedHashMap<>()).put(key, cached);
            count++;
            withdrawn.remove(question);
            changed(question);
        }
        if (ttl == 0) {
            cached.goodbye(now);
        } else {
            cached.heard(now, ttl, byMulticast, random);
        }
        nextExpiry = Math.min(nextExpiry, cached.expires);
    }

    /** Without the cache-flush bit. An instance's name keeps its case. */
    static Record plain(Record record, long ttl) {
        byte[] data =
                record instanceof PTRRecord pointer ? pointer.getTarget().toWire() : record.rdataToWireCanonical();
        return Record.newRecord(record.getName(), record.getType(), DClass.IN, ttl, data);
    }

    long nextExpiry() {
        return nextExpiry;
    }

    void expire(long now) {
        if (now < nextExpiry) {
            return;
        }
        for (Question question : List.copyOf(sets.keySet())) {
            boolean goodbye = of(question).stream().anyMatch(cached -> cached.saidGoodbye);
            if (remove(question, cached -> cached.expires <= now)
                    && of(question).isEmpty()) {
                emptied(question, goodbye);
            }
        }
        withdrawn.removeIf(isAsked.negate());
        nextExpiry = sets.values().stream()
                .flatMap(set -> set.values().stream())
                .mapToLong(cached -> cached.expires)
                .min()
                .orElse(Long.MAX_VALUE);
    }

    /** An instance that lost its SRV record is gone, though its PTR record may live for an hour (RFC 6762, 10.4). */
    private void emptied(Question question, boolean goodbye) {
        if (goodbye) {
            withdrawn.add(question);
        }
        if (question.type() == Type.SRV && question.name().labels() > 1) {
            Question browse = new Question(new Name(question.name(), 1), Type.PTR);
            if (remove(
                            browse,
                            cached -> cached.record instanceof PTRRecord pointer
                                    && pointer.getTarget().equals(question.name()))
                    && of(browse).isEmpty()) {
                emptied(browse, goodbye);
            }
        }
    }

    private boolean remove(Question question, Predicate<CachedRecord> gone) {
        Map<Key, CachedRecord> set = sets.get(question);
        int before = set == null ? 0 : set.size();
        if (set == null || !set.values().removeIf(gone)) {
            return false;
        }
        count -= before - set.size();
        if (set.isEmpty()) {
            sets.remove(question);
        }
        changed(question);
        return true;
    }

    private void changed(Question question) {
        if (isAsked.test(question)) {
            askedChanged.run();
        }
    }

    void clear() {
        sets.clear();
        withdrawn.clear();
        count = 0;
        nextExpiry = Long.MAX_VALUE;
    }

    Collection<CachedRecord> of(Question question) {
        return sets.getOrDefault(question, Map.of()).values();
    }

    boolean isWithdrawn(Question question) {
        return withdrawn.contains(question);
    }

    /** {@code usualLink} is that of the last answer, so that a race between two links does not look like a change. */
    Answer answer(Question question, String usualLink, long now) {
        Collection<CachedRecord> set = of(question);
        if (set.isEmpty()) {
            return isWithdrawn(question)
                    ? Answer.without(question, Answer.Status.WITHDRAWN, "its responder said goodbye", "")
                    : Answer.absent(question, "no responder has one");
        }
        TreeSet<String> links = set.stream().map(cached -> cached.link).collect(Collectors.toCollection(TreeSet::new));
        // A link-local address means something on its own link only, and an answer names one link.
        String link = links.contains(usualLink) ? usualLink : links.first();
        List<Record> records = set.stream()
                .filter(cached -> link.equals(cached.link)
                        || Addresses.in(List.of(cached.record)).stream().noneMatch(InetAddress::isLinkLocalAddress))
                .map(cached -> cached.withTimeLeft(now))
                .distinct()
                .toList();
        return records.size() > Limits.RECORDS_PER_ANSWER
                ? Answer.failure(question, "its records pass the limit of " + Limits.RECORDS_PER_ANSWER)
                : Answer.of(question, records, false, link);
    }
}
