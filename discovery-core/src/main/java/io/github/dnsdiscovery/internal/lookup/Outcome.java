package io.github.dnsdiscovery.internal.lookup;

import io.github.dnsdiscovery.Rejection;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.scheme.Found;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** How a lookup ended. */
public sealed interface Outcome {

    List<Rejection> rejected();

    /**
     * DNS gave endpoints, or withdrew the service.
     *
     * @param ttl the lowest of the records used, in seconds
     * @param asOf when the oldest answer used came, on the scheduler's clock
     * @param partialFailure the failure for which an earlier answer stood in
     * @param answers everything that the scheme read
     */
    record Good(
            Found found,
            List<Rejection> rejected,
            long ttl,
            long asOf,
            @Nullable String partialFailure,
            List<Answer> answers,
            Map<Question, History.Kept> kept)
            implements Outcome {

        /** The same, as read from a snapshot of that time. */
        public Good storedAt(long time) {
            Map<Question, History.Kept> stored = new HashMap<>();
            kept.forEach((question, answer) -> stored.put(question, new History.Kept(answer.answer(), time, true)));
            return new Good(found, rejected, ttl, time, null, answers, stored);
        }
    }

    /** DNS gave nothing to go on. */
    record Failed(String cause, List<Rejection> rejected) implements Outcome {}
}
