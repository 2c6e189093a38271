package io.github.dnsdiscovery.internal.lookup;

import io.github.dnsdiscovery.Rejection;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.scheme.SchemeResult;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** How a lookup ended. */
public sealed interface LookupResult {

    List<Rejection> rejected();

    /**
     * DNS gave endpoints, or withdrew the service.
     *
     * @param ttl the lowest of the records used, in seconds
     * @param asOf when the oldest answer used came, on the scheduler's clock
     * @param partialFailure the failure for which an earlier answer stood in
     * @param answers everything that the scheme read
     */
    record Success(
            SchemeResult found,
            List<Rejection> rejected,
            long ttl,
            long asOf,
            @Nullable String partialFailure,
            List<Answer> answers,
            Map<Question, PreviousLookup.CachedAnswer> kept)
            implements LookupResult {

        /** The same, as read from a snapshot of that time. */
        public Success storedAt(long time) {
            Map<Question, PreviousLookup.CachedAnswer> stored = new HashMap<>();
            kept.forEach((question, answer) ->
                    stored.put(question, new PreviousLookup.CachedAnswer(answer.answer(), time, true)));
            return new Success(found, rejected, ttl, time, null, answers, stored);
        }
    }

    /** DNS gave nothing to go on. */
    record Failure(String cause, List<Rejection> rejected) implements LookupResult {}
}
