package io.github.dnsdiscovery.internal.client.multicast;

import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.Limits;
import io.github.dnsdiscovery.internal.dns.Question;
import java.net.InetAddress;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BinaryOperator;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.PTRRecord;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/** What responders have said during one multicast lookup. They volunteer the records that we would ask for next. */
final class RecordCache {

    private static final int CACHE_FLUSH_BIT = 0x8000;
    private static final Set<Integer> WANTED = Set.of(Type.PTR, Type.SRV, Type.TXT, Type.A, Type.AAAA);
    private static final int MOST_RECORDS = 10 * Limits.RECORDS_PER_ANSWER;

    /** Each record with a link on which it was heard: the first by name, so that a race does not look like a change. */
    private final Map<Question, Map<Record, String>> heard = new HashMap<>();

    private int count;

    void add(Message reply, String link) {
        for (int section : new int[] {Section.ANSWER, Section.ADDITIONAL}) {
            for (Record record : reply.getSection(section)) {
                // RFC 6762, 10.1: a TTL of zero says goodbye.
                if ((record.getDClass() & ~CACHE_FLUSH_BIT) == DClass.IN
                        && record.getTTL() > 0
                        && WANTED.contains(record.getType())
                        && count < MOST_RECORDS) {
                    byte[] data = record instanceof PTRRecord pointer
                            ? pointer.getTarget().toWire()
                            : record.rdataToWireCanonical();
                    Record plain =
                            Record.newRecord(record.getName(), record.getType(), DClass.IN, record.getTTL(), data);
                    Map<Record, String> set = heard.computeIfAbsent(
                            new Question(record.getName(), record.getType()), question -> new LinkedHashMap<>());
                    count += set.containsKey(plain) ? 0 : 1;
                    set.merge(plain, link, BinaryOperator.minBy(Comparator.naturalOrder()));
                }
            }
        }
    }

    boolean isEmpty() {
        return count == 0;
    }

    List<Record> of(Name name, int type) {
        return List.copyOf(
                heard.getOrDefault(new Question(name, type), Map.of()).keySet());
    }

    Answer answer(Question question) {
        Map<Record, String> set = heard.getOrDefault(question, Map.of());
        if (set.isEmpty()) {
            return Answer.absent(question, "no responder has one");
        }
        if (set.size() > Limits.RECORDS_PER_ANSWER) {
            return Answer.failure(question, "its records pass the limit of " + Limits.RECORDS_PER_ANSWER);
        }
        // A link-local address means something on its own link only, and an answer names one link.
        String link = Collections.min(set.values());
        List<Record> records = set.keySet().stream()
                .filter(record -> link.equals(set.get(record))
                        || Addresses.in(List.of(record)).stream().noneMatch(InetAddress::isLinkLocalAddress))
                .toList();
        return new Answer(question, false, records, List.of(), Answer.lowestTtl(records), false, "", link);
    }
}
