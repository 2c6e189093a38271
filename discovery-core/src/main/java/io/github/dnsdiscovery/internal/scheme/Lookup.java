package io.github.dnsdiscovery.internal.scheme;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.dns.Answer;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.random.RandomGenerator;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.Type;

/** All that a scheme can do during one lookup. Queries run at the same time, and a failure comes back as an answer. */
public interface Lookup {

    CompletableFuture<Answer> ask(Name name, int type);

    /** For a query whose failure would lose only some endpoints: its last answer then stands in, up to max-stale. */
    CompletableFuture<Answer> askOrRecall(Name name, int type);

    /** For an answer that holds for the life of the service. */
    CompletableFuture<Answer> askOnce(Name name, int type);

    /** Says that there is enough to go on: the queries now under way get one more second, not the whole timeout. */
    void hurry();

    /** The names that one without a final dot may stand for, in the order to try. */
    List<Name> candidates(Name name);

    /** Counts a record from outside an answer's own, such as an additional one, towards the lowest TTL. */
    void expireWith(Record record);

    void reject(String record, String reason);

    default void reject(Record record, String reason) {
        reject(
                record.getName().toString(true) + " " + Type.string(record.getType()) + " " + record.rdataToString(),
                reason);
    }

    /** Shows a failed query among the rejections, and says whether it was one. */
    default boolean rejectIfFailed(Answer answer) {
        if (answer.failed()) {
            reject(answer.question().toString(), "the query failed (" + answer.said() + ")");
        }
        return answer.failed();
    }

    /** Whether the service has never had a good answer, live or stored. */
    boolean isFirst();

    /** The endpoints of the last good answer. */
    List<DiscoveredEndpoint> current();

    RandomGenerator random();
}
