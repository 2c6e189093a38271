package io.github.dnsdiscovery.internal.client.multicast;

import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.Limits;
import io.github.dnsdiscovery.internal.dns.Question;
import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Message;
import org.xbill.DNS.PTRRecord;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/**
 * The multicast DNS cache (RFC 6762, 10). It also keeps records that were not asked for, since responders add those
 * that a lookup needs next.
 */
final class RecordCache {
    private static final int CACHE_FLUSH_BIT = 0x8000;
    private static final Set<Integer> WANTED = Set.of(Type.PTR, Type.SRV, Type.TXT, Type.A, Type.AAAA);
    private static final int MAX_RECORDS = 10 * Limits.RECORDS_PER_ANSWER;
    private static final long FLUSH_AGE_NANOS = Duration.ofSeconds(1).toNanos();

    private record Key(Record record, String link) {}

    private record Goodbye(Question question, String link) {}

    private final RandomGenerator random;
    private final Predicate<Question> isAsked;
    private final Consumer<Question> askedChanged;
    private final Map<Question, Map<Key, CachedRecord>> sets = new HashMap<>();
    private final Set<Goodbye> withdrawn = new HashSet<>();
    private long messages;
    private int count;
    private long nextExpiry = Long.MAX_VALUE;

    RecordCache(RandomGenerator random, Predicate<Question> isAsked, Consumer<Question> askedChanged) {
        this.random = random;
        this.isAsked = isAsked;
        this.askedChanged = askedChanged;
    }

    void add(Message reply, MessageSource from, long nowNanos) {
        messages++;
        String link = from.link().zoneId();
        List<Record> records = new ArrayList<>(reply.getSection(Section.ANSWER));
        records.addAll(reply.getSection(Section.ADDITIONAL));
        Set<Question> flushed = new HashSet<>();
        for (Record record : records) {
            if ((record.getDClass() & ~CACHE_FLUSH_BIT) == DClass.IN && WANTED.contains(record.getType())) {
                Question question = new Question(record.getName(), record.getType());
                add(question, new Key(plain(record, Answer.ttlOf(record)), link), from, nowNanos);
                if (from.byMulticast() && record.getDClass() != DClass.IN && record.getTTL() > 0) {
                    flushed.add(question);
                }
            }
        }
        // The cache-flush bit spares records from the last second, since one record set may span several packets (RFC
        // 6762, 10.2).
        flushed.forEach(question ->
                remove(question, old -> old.link.equals(link) && nowNanos - old.receivedNanos > FLUSH_AGE_NANOS));
    }

    private void add(Question question, Key key, MessageSource from, long nowNanos) {
        Collection<CachedRecord> before = question.type() == Type.PTR ? List.of() : preferred(question, of(question));
        CachedRecord cached = sets.getOrDefault(question, Map.of()).get(key);
        long ttl = key.record().getTTL();
        if (cached == null) {
            // Records that were asked for have a higher limit, so that unrelated traffic cannot crowd them out.
            if (ttl == 0 || count >= (isAsked.test(question) ? 2 : 1) * MAX_RECORDS) {
                return;
            }
            cached = new CachedRecord(key.record(), key.link());
            sets.computeIfAbsent(question, absent -> new LinkedHashMap<>()).put(key, cached);
            count++;
            withdrawn.remove(new Goodbye(question, key.link()));
            changed(question);
        }
        if (ttl == 0) {
            cached.goodbye(nowNanos);
        } else {
            cached.renew(nowNanos, ttl, from.byMulticast(), random);
            cached.message = messages;
            for (InetAddress address : Addresses.in(List.of(cached.record))) {
                cached.distance = Math.min(cached.distance, from.distanceTo(address));
            }
            if (question.type() != Type.PTR
                    && before.stream().noneMatch(old -> old.record.equals(key.record()))
                    && preferred(question, of(question)).contains(cached)) {
                changed(question);
            }
        }
        nextExpiry = Math.min(nextExpiry, cached.expiresNanos);
    }

    /**
     * Returns a copy of the record without the cache-flush bit. A PTR target keeps its case, since it is the instance's
     * name.
     */
    static Record plain(Record record, long ttl) {
        byte[] data =
                record instanceof PTRRecord pointer ? pointer.getTarget().toWire() : record.rdataToWireCanonical();
        return Record.newRecord(record.getName(), record.getType(), DClass.IN, ttl, data);
    }

    long nextExpiry() {
        return nextExpiry;
    }

    void expire(long nowNanos) {
        if (nowNanos < nextExpiry) {
            return;
        }
        for (Question question : List.copyOf(sets.keySet())) {
            for (CachedRecord expired : of(question).stream()
                    .filter(cached -> cached.expiresNanos <= nowNanos)
                    .toList()) {
                drop(question, expired.link, expired::equals, expired.goodbyeReceived);
            }
        }
        withdrawn.removeIf(goodbye -> !isAsked.test(goodbye.question()));
        nextExpiry = sets.values().stream()
                .flatMap(set -> set.values().stream())
                .mapToLong(cached -> cached.expiresNanos)
                .min()
                .orElse(Long.MAX_VALUE);
    }

    /**
     * Removes records. An instance that loses its last SRV record also loses its PTR records, which could otherwise
     * stay for an hour (RFC 6762, 10.4).
     */
    private void drop(Question question, String link, Predicate<CachedRecord> gone, boolean goodbye) {
        if (!remove(question, cached -> cached.link.equals(link) && gone.test(cached))
                || !of(question, link::equals).isEmpty()) {
            return;
        }
        if (goodbye) {
            withdrawn.add(new Goodbye(question, link));
        }
        if (question.type() == Type.SRV) {
            // The instance may be listed under its service type and under any subtype.
            for (Question browse : sets.keySet().stream()
                    .filter(other -> other.type() == Type.PTR)
                    .toList()) {
                drop(
                        browse,
                        link,
                        cached -> cached.record instanceof PTRRecord pointer
                                && pointer.getTarget().equals(question.name()),
                        goodbye);
            }
        }
    }

    /** Removes the records that were received on interfaces which no longer exist. */
    void retainLinks(Set<String> links) {
        List.copyOf(sets.keySet()).forEach(question -> remove(question, cached -> !links.contains(cached.link)));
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
            askedChanged.accept(question);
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

    List<CachedRecord> of(Question question, Predicate<String> onLink) {
        return of(question).stream().filter(cached -> onLink.test(cached.link)).toList();
    }

    boolean isWithdrawn(Question question, Predicate<String> onLink) {
        return withdrawn.stream()
                        .anyMatch(goodbye -> goodbye.question().equals(question) && onLink.test(goodbye.link()))
                && of(question, onLink).isEmpty();
    }

    /** Returns the newest of an instance's SRV or TXT records, or the nearest of a host's addresses. */
    private static Collection<CachedRecord> preferred(Question question, Collection<CachedRecord> set) {
        if (question.type() == Type.PTR) {
            return set;
        }
        Comparator<CachedRecord> order = Comparator.comparing((CachedRecord cached) -> cached.goodbyeReceived)
                .thenComparingLong(cached ->
                        question.type() == Type.SRV || question.type() == Type.TXT ? -cached.message : cached.distance);
        return set.stream()
                .min(order)
                .map(best -> set.stream()
                        .filter(other -> order.compare(best, other) == 0)
                        .toList())
                .orElse(List.of());
    }

    /**
     * {@code previousLink} is the link of the last answer. It is preferred, so that a race between two links does not
     * look like a change.
     */
    Answer answer(Question question, Predicate<String> onLink, String previousLink, long nowNanos) {
        Collection<CachedRecord> set = preferred(question, of(question, onLink));
        if (set.isEmpty()) {
            return isWithdrawn(question, onLink)
                    ? Answer.without(
                            question,
                            Answer.Status.WITHDRAWN,
                            "the device that announced it has withdrawn it with a goodbye packet",
                            "")
                    : Answer.absent(question, "no device on the local network has one");
        }
        TreeSet<String> links = set.stream().map(cached -> cached.link).collect(Collectors.toCollection(TreeSet::new));
        // An answer names one link, so link-local addresses from other links are left out.
        String link = links.contains(previousLink) ? previousLink : links.first();
        List<Record> records = set.stream()
                .filter(cached -> link.equals(cached.link)
                        || Addresses.in(List.of(cached.record)).stream().noneMatch(InetAddress::isLinkLocalAddress))
                .map(cached -> cached.withTimeLeft(nowNanos))
                .distinct()
                .toList();
        return records.size() > Limits.RECORDS_PER_ANSWER
                ? Answer.failure(question, "the answer exceeds the limit of " + Limits.RECORDS_PER_ANSWER + " records")
                : Answer.of(question, records, false, link);
    }
}
