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

/** The address records that came along with a service's SRV answer. */
final class AdditionalRecords {

    static final AdditionalRecords NONE = new AdditionalRecords(List.of(), 0, Long.MAX_VALUE);

    private final List<CachedAnswer> srvAnswers;
    private final long shortestLife;
    private final long replacedBy;
    private final Map<Question, List<Record>> records = new HashMap<>();
    private long time;
    private int serverIndex;

    /**
     * All times are in nanoseconds.
     *
     * @param shortestLife the floor on their TTL
     * @param replacedBy when the service's next lookup is due
     */
    AdditionalRecords(List<CachedAnswer> srvAnswers, long shortestLife, long replacedBy) {
        this.srvAnswers = srvAnswers;
        this.shortestLife = shortestLife;
        this.replacedBy = replacedBy;
        for (CachedAnswer cached : srvAnswers) {
            time = cached.timeNanos();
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

    /** When they came. */
    long time() {
        return time;
    }

    /** With what is left of its TTL. Returns null if there is none, or that is over. */
    @Nullable
    Answer fresh(Question question, long now) {
        Answer answer = answer(question);
        if (answer == null) {
            return null;
        }
        long life = Math.max(shortestLife, answer.ttl() * SECOND);
        // One that the next SRV lookup is about to renew lasts through that lookup's jitter and lost packets.
        long end = time + (replacedBy - time <= life / 5 * 6 ? 2 * life : life);
        long ttl = Math.min(answer.ttl(), (end - now + SECOND - 1) / SECOND);
        return now >= end
                ? null
                : new Answer(question, answer.status(), answer.records(), List.of(), ttl, false, "", "", serverIndex);
    }

    List<InetAddress> freshAddresses(Name host, List<Integer> types, long now) {
        return TargetAddresses.in(types.stream()
                .map(type -> fresh(new Question(host, type), now))
                .filter(Objects::nonNull)
                .toList());
    }

    /** However old they are. */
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
