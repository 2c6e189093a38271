package io.github.dnsdiscovery.internal.address;

import static io.github.dnsdiscovery.internal.loop.Nanos.SECOND;

import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.lookup.CachedAnswer;
import io.github.dnsdiscovery.internal.scheme.TargetAddresses;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.Type;

/** The address records in the additional section of a service's SRV answer. */
final class AdditionalRecords {

    static final AdditionalRecords NONE = new AdditionalRecords(List.of(), 0, Long.MAX_VALUE);

    private final List<CachedAnswer> srvAnswers;
    private final long minTtlNanos;
    private final long nextLookupNanos;
    private final Map<Question, List<Record>> records = new HashMap<>();
    private long receivedNanos;
    private int serverIndex;

    /**
     * @param minTtlNanos the time for which a record is used even if its TTL is shorter
     * @param nextLookupNanos when the service's next lookup is due
     */
    AdditionalRecords(List<CachedAnswer> srvAnswers, long minTtlNanos, long nextLookupNanos) {
        this.srvAnswers = srvAnswers;
        this.minTtlNanos = minTtlNanos;
        this.nextLookupNanos = nextLookupNanos;
        for (CachedAnswer cached : srvAnswers) {
            receivedNanos = cached.timeNanos();
            serverIndex = cached.answer().serverIndex();
            for (Record record : cached.answer().additional()) {
                records.computeIfAbsent(new Question(record.getName(), record.getType()), absent -> new ArrayList<>())
                        .add(record);
            }
        }
    }

    boolean areFrom(List<CachedAnswer> others) {
        return srvAnswers.equals(others);
    }

    /** Returns when the records were received, on the scheduler's clock. */
    long time() {
        return receivedNanos;
    }

    /**
     * Returns the answer to a question with its remaining TTL, or null if there is no such record or it has expired.
     */
    @Nullable
    Answer fresh(Question question, long nowNanos) {
        Answer answer = answer(question);
        if (answer == null) {
            return null;
        }
        long lifetimeNanos = Math.max(minTtlNanos, answer.ttl() * SECOND);
        // If the next SRV lookup is due about when the record expires, the record is kept for twice its TTL. Jitter or
        // a lost packet then causes no separate address query.
        long endNanos = receivedNanos
                + (nextLookupNanos - receivedNanos <= lifetimeNanos / 5 * 6 ? 2 * lifetimeNanos : lifetimeNanos);
        long ttl = Math.min(answer.ttl(), (endNanos - nowNanos + SECOND - 1) / SECOND);
        return nowNanos >= endNanos
                ? null
                : new Answer(question, answer.status(), answer.records(), List.of(), ttl, false, "", "", serverIndex);
    }

    List<InetAddress> freshAddresses(Name host, List<Integer> types, long nowNanos) {
        return TargetAddresses.in(types.stream()
                .map(type -> fresh(new Question(host, type), nowNanos))
                .filter(Objects::nonNull)
                .toList());
    }

    /** Returns a host's records, even if they have expired. */
    List<Answer> about(Name host) {
        return Stream.of(Type.A, Type.AAAA)
                .map(type -> answer(new Question(host, type)))
                .filter(Objects::nonNull)
                .toList();
    }

    private @Nullable Answer answer(Question question) {
        List<Record> found = records.get(question);
        return found == null ? null : Answer.of(question, found, false, "");
    }
}
