package io.github.dnsdiscovery.internal.address;

import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.lookup.KeptAnswers;
import io.github.dnsdiscovery.internal.lookup.PreviousLookup;
import io.github.dnsdiscovery.internal.scheme.TargetAddresses;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.Type;

/** The address records that came along with a service's SRV answer. */
final class AdditionalRecords {

    static final AdditionalRecords NONE = new AdditionalRecords(KeptAnswers.NONE, 0);

    private final KeptAnswers packed;
    private final long shortestLife;
    private final Map<Question, List<Record>> records = new HashMap<>();
    private long time;

    /** {@code shortestLife} is the floor on their TTL, in nanoseconds. */
    AdditionalRecords(KeptAnswers packed, long shortestLife) {
        this.packed = packed;
        this.shortestLife = shortestLife;
        for (PreviousLookup.CachedAnswer cached : packed.unpack().values()) {
            time = cached.time();
            for (Record record : cached.answer().records()) {
                records.computeIfAbsent(new Question(record.getName(), record.getType()), absent -> new ArrayList<>())
                        .add(record);
            }
        }
    }

    boolean areFrom(KeptAnswers others) {
        return packed.equals(others);
    }

    /** When they came. */
    long time() {
        return time;
    }

    /** Returns null if there is none, or its TTL is over. */
    @Nullable
    Answer fresh(Question question, long now) {
        Answer answer = answer(question);
        // With a fifth to spare, since the next SRV lookup has jitter.
        return answer != null && now - time <= Math.max(shortestLife, TimeUnit.SECONDS.toNanos(answer.ttl())) / 5 * 6
                ? answer
                : null;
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
